from ratings.api import grades, runs

urlpatterns = [*grades.urlpatterns, *runs.urlpatterns]
