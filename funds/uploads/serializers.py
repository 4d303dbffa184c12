"""The API's bodies for uploads."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from rest_framework import serializers

from funds.finding import LONGEST
from funds.loading import kinds
from funds.models import SavedMapping, Upload
from funds.models.uploads import MAPPING_NAME_LENGTH
from funds.uploads.service import Choices


def _optional(length: int, help_text: str) -> serializers.CharField:
    return serializers.CharField(
        max_length=length, required=False, allow_blank=True, help_text=help_text
    )


class UploadChoicesSerializer(serializers.Serializer):
    code = _optional(LONGEST, "The fund or index, where the file does not name it.")
    map = serializers.ListField(
        child=serializers.RegexField(r"^.+=[^=]*$", max_length=300),
        required=False,
        max_length=200,
        help_text="SOURCE=FIELD[:UNIT] for each column that is not recognised.",
    )
    set = serializers.ListField(
        child=serializers.RegexField(r"^[^=]+=.+$", max_length=300),
        required=False,
        max_length=50,
        help_text="FIELD=VALUE for each value that all rows share, and the file has no column for.",
    )
    sheet = _optional(300, "The sheet of a workbook, or the file in a zip archive.")
    encoding = _optional(40, "If it is not UTF-8, UTF-16 or GB18030.")
    date_order = serializers.ChoiceField(["dmy", "mdy"], required=False, allow_blank=True)
    decimal = serializers.ChoiceField(["point", "comma"], required=False, allow_blank=True)
    skip_unknown = serializers.BooleanField(required=False)
    replace = serializers.BooleanField(required=False)
    effective = serializers.DateField(
        required=False, allow_null=True, help_text="The day from which changed terms hold."
    )


def with_changes(choices: Choices, body: Mapping[str, Any]) -> Choices:
    """`body` is what an `UploadChoicesSerializer` checked."""
    given = {name: value for name, value in body.items() if hasattr(choices, name)}
    if "effective" in given:
        given["effective"] = str(given["effective"] or "")
    if "map" in body:
        given["columns"] = dict(pair.rsplit("=", 1) for pair in body["map"])
    if "set" in body:
        given["values"] = dict(pair.split("=", 1) for pair in body["set"])
    return replace(choices, **given)


class NewUploadSerializer(UploadChoicesSerializer):
    kind = serializers.ChoiceField([kind.name for kind in kinds.in_order()])
    file = serializers.FileField(max_length=255)
    mapping = _optional(MAPPING_NAME_LENGTH, "The name of a saved mapping.")


class UploadConfirmationSerializer(serializers.Serializer):
    revision = serializers.IntegerField(
        required=False, help_text="Refuse if the upload was corrected since this revision."
    )
    reason = _optional(2000, "For the ledger.")
    keep_mapping = _optional(MAPPING_NAME_LENGTH, "Save the upload's mapping under this name.")


class FileProblemSerializer(serializers.Serializer):
    file = serializers.CharField(allow_blank=True)
    row = serializers.IntegerField(allow_null=True)
    column = serializers.CharField(allow_blank=True)
    value = serializers.CharField(allow_blank=True)
    cause = serializers.CharField()


class RowCountsSerializer(serializers.Serializer):
    added = serializers.IntegerField()
    changed = serializers.IntegerField()
    unchanged = serializers.IntegerField()
    skipped = serializers.IntegerField()


class FileColumnSerializer(serializers.Serializer):
    position = serializers.IntegerField()
    title = serializers.CharField()
    field = serializers.CharField(allow_null=True)
    unit = serializers.CharField(allow_null=True)
    series = serializers.CharField(allow_null=True, help_text="Its code or date, in a wide file.")
    samples = serializers.ListField(child=serializers.CharField(allow_blank=True))


class FileReadingSerializer(serializers.Serializer):
    format = serializers.CharField(allow_blank=True)
    encoding = serializers.CharField(allow_blank=True)
    separator = serializers.CharField(allow_blank=True)
    sheet = serializers.CharField(allow_blank=True)
    sheets = serializers.ListField(child=serializers.CharField())
    header_rows = serializers.ListField(child=serializers.IntegerField())
    wide = serializers.BooleanField()
    code = serializers.CharField(allow_blank=True)
    columns = FileColumnSerializer(many=True)
    duplicates = serializers.IntegerField()


class UploadSummarySerializer(serializers.ModelSerializer):
    status = serializers.CharField(help_text=", ".join(Upload.Status.values))

    class Meta:
        model = Upload
        fields = ["id", "kind", "name", "size", "sha256", "status", "revision", "created_at"]


class UploadSerializer(UploadSummarySerializer):
    progress = serializers.FloatField(source="job.progress", default=1)
    reading = FileReadingSerializer(allow_null=True)
    counts = RowCountsSerializer(allow_null=True)
    changes = serializers.ListField(child=serializers.CharField(), help_text="The first few.")
    warnings = serializers.ListField(child=serializers.CharField())
    results = serializers.ListField(
        child=serializers.CharField(), help_text="What else came of it."
    )
    problems = FileProblemSerializer(many=True)

    class Meta(UploadSummarySerializer.Meta):
        found = ["reading", "counts", "changes", "warnings", "results", "problems"]
        fields = [*UploadSummarySerializer.Meta.fields, "progress", *found]

    def to_representation(self, upload: Any) -> dict[str, Any]:
        result = {} if upload.status in Upload.BUSY else upload.result
        nothing: dict[str, Any] = {
            name: [] for name in ("changes", "warnings", "results", "problems")
        }
        return super().to_representation(vars(upload) | {"job": upload.job} | nothing | result)


class SavedMappingSerializer(serializers.ModelSerializer):
    columns = serializers.DictField(child=serializers.CharField(allow_blank=True))

    class Meta:
        model = SavedMapping
        fields = ["kind", "name", "columns", "saved_by", "saved_at"]
