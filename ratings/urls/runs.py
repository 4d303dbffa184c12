from django.urls import path

from ratings.catalogue.pages import drafting, reading
from ratings.runs.pages import funds, inversions, missing, own_inputs, runs, spreads

VERSION = "methods/<slug:method_id>/<int:number>/"

urlpatterns = [
    path("funds/", funds.FundList.as_view(), name="funds"),
    path("funds/<str:code>/", funds.FundPage.as_view(), name="fund"),
    path("missing-inputs/", missing.MissingPage.as_view(), name="missing"),
    path("missing-inputs/<str:name>/", own_inputs.InputPage.as_view(), name="own_input"),
    path("runs/", runs.RunList.as_view(), name="runs"),
    path("runs/start/", runs.StartRun.as_view(), name="run_start"),
    path("runs/try/", spreads.TryMethods.as_view(), name="try_methods"),
    path("runs/<int:pk>/", runs.RunPage.as_view(), name="run"),
    path("runs/<int:pk>/discard/", runs.DiscardRun.as_view(), name="run_discard"),
    path("runs/<int:pk>/inversions/", inversions.RunInversions.as_view(), name="run_inversions"),
    path("runs/<int:pk>/results/<str:code>/", runs.ResultPage.as_view(), name="result"),
    path("methods/", reading.MethodList.as_view(), name="methods"),
    path("methods/new/import/", drafting.ImportMethod.as_view(), name="method_import"),
    path("methods/<slug:method_id>/", reading.VersionPage.as_view(), name="method"),
    path(VERSION, reading.VersionPage.as_view(), name="version"),
    path(f"{VERSION}check/", reading.VersionCheck.as_view(), name="version_check"),
    path(f"{VERSION}history/", reading.VersionHistory.as_view(), name="version_history"),
    path(f"{VERSION}edit/", drafting.EditTables.as_view(), name="version_edit"),
    path(f"{VERSION}edit/file/", drafting.EditFile.as_view(), name="version_edit_file"),
    path(f"{VERSION}propose/", drafting.ProposeActivation.as_view(), name="version_propose"),
    path(f"{VERSION}discard/", drafting.DiscardDraft.as_view(), name="version_discard"),
    path("disclosure/", reading.Disclosure.as_view(), name="disclosure"),
    path("disclosure/<slug:method_id>/", reading.Disclosure.as_view(), name="disclosure"),
]
