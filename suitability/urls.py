from django.contrib import admin
from django.urls import include, path

from suitability.home import Home

APPS = ["accounts", "audit", "funds", "ratings", "investors"]

api = [path("", include(f"{app}.api.urls")) for app in APPS]

urlpatterns = [
    path("", Home.as_view(), name="home"),
    *(path("", include(f"{app}.urls")) for app in APPS),
    path("api/v1/", include((api, "api"))),
    path("admin/", admin.site.urls),
    path("i18n/", include("django.conf.urls.i18n")),
]
