from django.urls import path

from audit.api import views

urlpatterns = [
    path("approvals/", views.Approvals.as_view(), name="approvals"),
    path("approvals/<int:pk>/", views.Approval.as_view(), name="approval"),
    path("approvals/<int:pk>/approve/", views.Approve.as_view(), name="approve"),
    path("approvals/<int:pk>/reject/", views.Reject.as_view(), name="reject"),
    path("approvals/<int:pk>/withdraw/", views.Withdraw.as_view(), name="withdraw"),
    path("ledger/", views.Events.as_view(), name="ledger"),
]
