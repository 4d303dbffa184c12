from django.contrib import admin

from audit.backoffice.admins import ReadOnlyAdmin
from ratings.models.runs import MethodVersion, Run


@admin.register(Run)
class RunAdmin(ReadOnlyAdmin):
    list_display = (
        "id",
        "version",
        "as_of",
        "purpose",
        "status",
        "requested_by",
        "requested_at",
        "note",
    )
    list_filter = ("status", "purpose", "version__method_id")
    list_select_related = ("version",)
    search_fields = ("requested_by", "note", "version__method_id")


@admin.register(MethodVersion)
class MethodVersionAdmin(ReadOnlyAdmin):
    list_display = ("method_id", "number", "status", "created_by", "activated_at", "note")
    list_filter = ("status", "method_id")
    search_fields = ("method_id", "created_by", "note")
