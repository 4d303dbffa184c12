from django.urls import URLPattern

app_name = "investors"
urlpatterns: list[URLPattern] = []
