from django.urls import path
from django.views.generic import RedirectView

app_name = "audit"
_home = RedirectView.as_view(pattern_name="home")
urlpatterns = [
    path("approvals/", _home, name="inbox"),
    path("approvals/<int:pk>/", _home, name="proposal"),
    path("approvals/<int:pk>/evidence/<int:file>/", _home, name="evidence"),
    path("ledger/", _home, name="ledger"),
    path("ledger/<int:pk>/", _home, name="event"),
]
