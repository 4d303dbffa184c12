from django.urls import path

from ratings.runs import api

urlpatterns = [
    path("runs/", api.Runs.as_view(), name="runs"),
    path("runs/<int:pk>/", api.OneRun.as_view(), name="run"),
    path("runs/<int:pk>/results/", api.Results.as_view(), name="results"),
    path("runs/<int:pk>/results/<str:code>/", api.OneResult.as_view(), name="result"),
    path("methods/", api.Methods.as_view(), name="methods"),
    path("methods/<slug:method_id>/", api.OneMethod.as_view(), name="method"),
    path("funds/", api.Funds.as_view(), name="funds"),
    path("funds/<str:code>/", api.OneFund.as_view(), name="fund"),
]
