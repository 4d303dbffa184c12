from ratings.urls import grades, lab, runs

app_name = "ratings"
urlpatterns = [*grades.urlpatterns, *lab.urlpatterns, *runs.urlpatterns]
