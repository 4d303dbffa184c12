from django.urls import path

from audit.views import inbox, ledger, proposal

app_name = "audit"
urlpatterns = [
    path("approvals/", inbox.Inbox.as_view(), name="inbox"),
    path("approvals/<int:pk>/", proposal.ProposalPage.as_view(), name="proposal"),
    path(
        "approvals/<int:pk>/evidence/<int:file>/",
        proposal.EvidenceDownload.as_view(),
        name="evidence",
    ),
    path("ledger/", ledger.Ledger.as_view(), name="ledger"),
    path("ledger/<int:pk>/", ledger.EventPage.as_view(), name="event"),
    path("ledger/verify/", ledger.Verify.as_view(), name="verify"),
]
