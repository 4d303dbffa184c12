from django.urls import path

from investors.api import aftercare, assessments, matches, people

urlpatterns = [
    path("matches/", matches.Matches.as_view(), name="matches"),
    path("matches/batch/", matches.Batch.as_view(), name="match_batch"),
    path("matches/<int:pk>/", matches.OneMatch.as_view(), name="match"),
    path("matches/<int:pk>/confirmations/", matches.Confirmations.as_view(), name="confirmations"),
    path("matches/<int:pk>/stop/", matches.Stop.as_view(), name="match_stop"),
    path("suitable-products/", matches.SuitableProducts.as_view(), name="suitable_products"),
    path("investors/", people.Investors.as_view(), name="investors"),
    path("investors/<path:ref>/", people.OneInvestor.as_view(), name="investor"),
    path("reported-changes/", people.ReportedChanges.as_view(), name="reported_changes"),
    path("conversions/", people.Conversions.as_view(), name="conversions"),
    path("conversions/down/", people.ConversionsDown.as_view(), name="conversions_down"),
    path("corrections/", people.Corrections.as_view(), name="corrections"),
    path("questionnaires/<str:kind>/", assessments.Questionnaires.as_view(), name="questionnaire"),
    path("assessments/", assessments.Assessments.as_view(), name="assessments"),
    path("assessments/<int:pk>/", assessments.OneAssessment.as_view(), name="assessment"),
    path(
        "assessments/<int:pk>/confirm/",
        assessments.ClassConfirmation.as_view(),
        name="confirm_class",
    ),
    path("holdings/", aftercare.Holdings.as_view(), name="holdings"),
    path("notices/", aftercare.Notices.as_view(), name="notices"),
    path("notices/<int:pk>/acknowledge/", aftercare.Acknowledgement.as_view(), name="acknowledge"),
    path("follow-ups/", aftercare.FollowUps.as_view(), name="follow_ups"),
    path(
        "follow-ups/<int:pk>/record/", aftercare.FollowUpRecord.as_view(), name="follow_up_record"
    ),
    path(
        "follow-ups/<int:pk>/action/", aftercare.FollowUpAction.as_view(), name="follow_up_action"
    ),
]
