from funds.api import data, uploads

urlpatterns = [*data.urlpatterns, *uploads.urlpatterns]
