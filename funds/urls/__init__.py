from funds.urls import data, uploads

app_name = "funds"
urlpatterns = [*data.urlpatterns, *uploads.urlpatterns]
