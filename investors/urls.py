from django.urls import path

from investors.views import aftercare, assessments, matches, people, self_check, what_if

app_name = "investors"
urlpatterns = [
    path("investors/", people.Investors.as_view(), name="investors"),
    path("investors/add/", people.AddInvestor.as_view(), name="add"),
    path("investors/<int:pk>/", people.InvestorPage.as_view(), name="investor"),
    path("investors/<int:pk>/edit/", people.EditInvestor.as_view(), name="edit"),
    path("investors/<int:pk>/change/", people.ReportChange.as_view(), name="report_change"),
    path("investors/<int:pk>/professional/", people.ConvertUp.as_view(), name="convert_up"),
    path("investors/<int:pk>/ordinary/", people.ConvertDown.as_view(), name="convert_down"),
    path("investors/<int:pk>/correct/", people.Correct.as_view(), name="correct"),
    path("investors/<int:pk>/assess/", assessments.Assess.as_view(), name="assess"),
    path("investors/<int:pk>/match/", matches.NewMatch.as_view(), name="new_match"),
    path("investors/<int:pk>/products/", matches.SuitableProducts.as_view(), name="products"),
    path("investors/<int:pk>/holding/", aftercare.SetHolding.as_view(), name="set_holding"),
    path(
        "investors/assessments/<int:pk>/", assessments.AssessmentPage.as_view(), name="assessment"
    ),
    path("investors/requests/<int:pk>/", people.Conversions.as_view(), name="conversions"),
    path("matches/", matches.Matches.as_view(), name="matches"),
    path("matches/codes/", matches.Codes.as_view(), name="codes"),
    path("matches/<int:pk>/", matches.MatchPage.as_view(), name="match"),
    path("matches/<int:pk>/notice/", matches.MatchPaper.as_view(), name="match_notice"),
    path("matches/<int:pk>/evidence/", matches.EvidencePack.as_view(), name="evidence"),
    path("after-sale/", aftercare.Notices.as_view(), name="notices"),
    path("after-sale/closed/", aftercare.ClosedNotices.as_view(), name="closed_notices"),
    path("after-sale/notices/<int:pk>/", aftercare.NoticePage.as_view(), name="notice"),
    path(
        "after-sale/notices/<int:pk>/mail-again/",
        aftercare.MailAgain.as_view(),
        name="mail_notice_again",
    ),
    path("after-sale/mail-again/", aftercare.MailAgain.as_view(), name="mail_again"),
    path("after-sale/holdings/", aftercare.Holdings.as_view(), name="holdings"),
    path("after-sale/follow-ups/", aftercare.FollowUps.as_view(), name="follow_ups"),
    path("after-sale/follow-ups/<int:pk>/", aftercare.FollowUpPage.as_view(), name="follow_up"),
    path(
        "after-sale/follow-ups/<int:pk>/action/",
        aftercare.ActionPage.as_view(),
        name="follow_up_action",
    ),
    path("lab/what-if/<int:pk>/mismatches/", what_if.Tallies.as_view(), name="what_if_tallies"),
    path("lab/what-if/<int:pk>/holders/", what_if.Holders.as_view(), name="what_if_holders"),
    path("self-check/", self_check.SelfCheck.as_view(), name="self_check"),
]
