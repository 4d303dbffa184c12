from django.contrib import admin
from django.urls import include, path

from suitability import failures, openapi
from suitability.home import Home
from suitability.operations import job_pages

APPS = ["accounts", "audit", "funds", "ratings", "investors"]

# Routes are tried in turn, so the busiest, which is matching, comes first.
api = [path("", include(f"{app}.api.urls")) for app in reversed(APPS)]

urlpatterns = [
    path("api/v1/", include((api, "api"))),
    path("", Home.as_view(), name="home"),
    *(path("", include(f"{app}.urls")) for app in APPS),
    path("jobs/", job_pages.Jobs.as_view(), name="jobs"),
    path("jobs/<int:pk>/retry/", job_pages.Retry.as_view(), name="retry_job"),
    path("api/v1/schema/", openapi.Schema.as_view(), name="api_schema"),
    path("api/v1/docs/", openapi.Docs.as_view(), name="api_docs"),
    path("admin/", admin.site.urls),
    path("i18n/", include("django.conf.urls.i18n")),
]

handler400 = failures.bad_request
handler404 = failures.not_found
handler500 = failures.server_error
