from django.urls import path

from ratings.grades.pages import changing, falls, handover, lists, public

urlpatterns = [
    path("grades/", public.Grades.as_view(), name="grades"),
    path("grades/changes/", public.Changes.as_view(), name="grade_changes"),
    path("grades/handover/", handover.Handover.as_view(), name="handover"),
    path("grades/of/<str:code>/", public.OneGrade.as_view(), name="grade"),
    path("grades/of/<str:code>/fall/", changing.Fall.as_view(), name="grade_fall"),
    path("grades/of/<str:code>/evidence/", changing.EvidencePack.as_view(), name="grade_evidence"),
    path("grades/overrides/", lists.Overrides.as_view(), name="overrides"),
    path("grades/overrides/new/", changing.NewOverride.as_view(), name="override_new"),
    path("grades/overrides/<int:pk>/", changing.OneOverride.as_view(), name="override"),
    path("grades/overrides/<int:pk>/revoke/", changing.Revoke.as_view(), name="override_revoke"),
    path("grades/adjustments/", lists.Adjustments.as_view(), name="adjustments"),
    path("grades/adjustments/new/", changing.NewAdjustment.as_view(), name="adjustment_new"),
    path(
        "grades/adjustments/<int:pk>/revoke/", changing.Unadjust.as_view(), name="adjustment_revoke"
    ),
    path("grades/falls/", falls.Falls.as_view(), name="falls"),
    path("grades/findings/new/", changing.NewFinding.as_view(), name="finding_new"),
    path("grades/reviews/", lists.Reviews.as_view(), name="reviews"),
    path("grades/reviews/<int:pk>/close/", changing.CloseReview.as_view(), name="review_close"),
    path("runs/<int:pk>/submit/", changing.Submit.as_view(), name="run_submit"),
    path("runs/<int:pk>/moves/", changing.ForeseenMoves.as_view(), name="run_moves"),
]
