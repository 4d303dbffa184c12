from django.urls import path

from accounts.api import schema, views  # noqa: F401 (importing `schema` registers it)

urlpatterns = [path("me/", views.Me.as_view(), name="me")]
