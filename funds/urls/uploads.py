from django.urls import path

from funds.uploads import category_views, views

urlpatterns = [
    path("uploads/", views.NewUpload.as_view(), name="upload"),
    path("uploads/mine/", views.UploadList.as_view(), name="uploads"),
    path("uploads/<int:pk>/", views.UploadPage.as_view(), name="upload_preview"),
    path("uploads/<int:pk>/problems/", views.Problems.as_view(), name="upload_problems"),
    path("uploads/templates/<slug:kind>/", views.Template.as_view(), name="template"),
    path("uploads/mappings/", views.MappingList.as_view(), name="mappings"),
    path("uploads/mappings/<int:pk>/", views.MappingPage.as_view(), name="mapping"),
    path("category-names/", category_views.NameList.as_view(), name="category_names"),
    path("category-names/new/", category_views.DefineName.as_view(), name="define_category_name"),
    path(
        "category-names/<int:pk>/remove/",
        category_views.RemoveName.as_view(),
        name="remove_category_name",
    ),
]
