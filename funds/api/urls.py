from django.urls import path

from funds.api import receipts, uploads

urlpatterns = [
    path("uploads/", uploads.Uploads.as_view(), name="uploads"),
    path("uploads/<int:id>/", uploads.OneUpload.as_view(), name="upload"),
    path("uploads/<int:id>/confirm/", uploads.ConfirmUpload.as_view(), name="confirm_upload"),
    path("uploads/<int:id>/discard/", uploads.DiscardUpload.as_view(), name="discard_upload"),
    path("uploads/<int:id>/problems/", uploads.UploadProblems.as_view(), name="upload_problems"),
    path("manager-documents/", receipts.ManagerDocuments.as_view(), name="manager_documents"),
    path("mappings/", uploads.Mappings.as_view(), name="mappings"),
]
