from django.urls import path

from ratings.grades import api, handover_api

urlpatterns = [
    path("grades/", api.Grades.as_view(), name="grades"),
    path("grades/<str:code>/", api.OneGrade.as_view(), name="grade"),
    path("grades/<str:code>/explanation/", api.ExplainedGrade.as_view(), name="grade_explanation"),
    path("grade-changes/", api.Changes.as_view(), name="grade_changes"),
    path("handover/", handover_api.Handover.as_view(), name="handover"),
    path("runs/<int:pk>/submit/", api.Submit.as_view(), name="run_submit"),
    path("overrides/", api.Overrides.as_view(), name="overrides"),
    path("overrides/<int:pk>/", api.OneOverride.as_view(), name="override"),
    path("overrides/<int:pk>/revoke/", api.Revoke.as_view(), name="override_revoke"),
    path("adjustments/", api.Adjustments.as_view(), name="adjustments"),
    path("adjustments/<int:pk>/revoke/", api.Unadjust.as_view(), name="adjustment_revoke"),
    path("findings/", api.Find.as_view(), name="findings"),
    path("reviews/", api.Reviews.as_view(), name="reviews"),
]
