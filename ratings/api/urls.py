from ratings.api import grades, lab, runs

urlpatterns = [*grades.urlpatterns, *lab.urlpatterns, *runs.urlpatterns]
