from django.urls import path

from funds.removing import views as removing
from funds.views import benchmarks, grouping, loads, quality, receipts, settling

urlpatterns = [
    path("loads/", loads.LoadList.as_view(), name="loads"),
    path("loads/<int:pk>/", loads.LoadPage.as_view(), name="load"),
    path("loads/<int:pk>/files/<int:number>/", loads.OriginalFile.as_view(), name="original"),
    path("loads/export/<slug:kind>/", loads.Export.as_view(), name="export"),
    path("managers-grades/", receipts.Receipts.as_view(), name="receipts"),
    path("managers-grades/attach/", receipts.Attach.as_view(), name="attach"),
    path("quality/", quality.DoubtList.as_view(), name="quality"),
    path("quality/categories/", settling.OpenCategories.as_view(), name="open_categories"),
    path("quality/groupings/", settling.Suggestions.as_view(), name="suggestions"),
    path("quality/groupings/all/", grouping.GroupFeeClasses.as_view(), name="group"),
    path("quality/indices/", benchmarks.Indices.as_view(), name="indices"),
    path("quality/corrections/", quality.CorrectionList.as_view(), name="corrections"),
    path("quality/removed/", removing.RemovedList.as_view(), name="removed"),
    path("quality/remove/", removing.RemoveRows.as_view(), name="remove"),
]
