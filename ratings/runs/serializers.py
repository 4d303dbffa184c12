"""Runs, results, methods and funds as the API gives them."""

from dataclasses import asdict
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from core.grades import Grade
from funds.models import Fund, ShareClass
from funds.models.master import TERMS
from ratings import engine
from ratings.models.runs import MethodVersion, Result, Run, language
from ratings.runs.services import EARLIEST, LATEST


def _grade(key: str) -> serializers.Field:
    return serializers.ChoiceField(Grade.names, source=f"record.{key}", allow_null=True)


def _texts(**options: Any) -> serializers.Field:
    return serializers.ListField(child=serializers.CharField(), **options)


class RunRequestSerializer(serializers.Serializer):
    method = serializers.CharField(max_length=60, help_text="A method's id, such as `harvest`.")
    as_of = serializers.DateField(help_text=f"From {EARLIEST} to {LATEST}.")


class RunSerializer(serializers.ModelSerializer):
    method = serializers.CharField(source="version.method_id")
    version = serializers.IntegerField(source="version.number")
    counts = serializers.DictField(
        child=serializers.IntegerField(), help_text="Share classes in all, by status and by grade."
    )
    progress = serializers.SerializerMethodField()

    class Meta:
        model = Run
        fields = (
            "id", "status", "method", "version", "as_of", "purpose", "progress", "error", "counts",
            "digest", "requested_by", "requested_at", "finished_at",
        )  # fmt: skip

    def get_progress(self, run: Run) -> float:
        return run.job.progress if run.job and run.is_open else 1


class RunResultSerializer(serializers.ModelSerializer):
    name = serializers.CharField(source="record.name")
    grade = _grade("grade")
    grade_low = _grade("grade_low")
    sub_grade = serializers.CharField(source="record.sub_grade", allow_null=True)
    missing = _texts(source="record.missing")
    reason = serializers.SerializerMethodField()

    class Meta:
        model = Result
        fields: tuple[str, ...] = (
            "code",
            "name",
            "grade",
            "grade_low",
            "sub_grade",
            "status",
            "score",
            "missing",
            "reason",
        )

    def get_reason(self, result: Result) -> str:
        return engine.reason(result.run.version.method, result.record, language())


class ExplainedResultSerializer(RunResultSerializer):
    explanation = serializers.SerializerMethodField()
    record = serializers.DictField(help_text="All that is stored: inputs, points and rules.")

    class Meta(RunResultSerializer.Meta):
        fields = (*RunResultSerializer.Meta.fields, "explanation", "record")

    @extend_schema_field(serializers.DictField(help_text="In the language of Accept-Language."))
    def get_explanation(self, result: Result) -> dict[str, Any]:
        return asdict(engine.explain(result.run.version.method, result.record, language()))


class MethodSerializer(serializers.ModelSerializer):
    id = serializers.CharField(source="method_id")
    version = serializers.IntegerField(source="number")
    title = serializers.CharField()
    official = serializers.SerializerMethodField()

    class Meta:
        model = MethodVersion
        fields: tuple[str, ...] = ("id", "version", "title", "official", "activated_at", "digest")

    def get_official(self, version: MethodVersion) -> bool:
        return version.method_id == self.context["official"]


class MethodFileSerializer(MethodSerializer):
    class Meta(MethodSerializer.Meta):
        fields = (*MethodSerializer.Meta.fields, "text")


class FundTermsSerializer(serializers.ModelSerializer):
    company = serializers.CharField(source="company.name", allow_null=True)
    lock_unknown = serializers.BooleanField(
        read_only=True, help_text="The name shows a lock-up, and nothing gives its length."
    )

    class Meta:
        model = Fund
        fields = (*TERMS, "lock_unknown")


class ShareClassSerializer(serializers.ModelSerializer):
    fund = serializers.CharField(source="fund.code", help_text="The main class's code.")
    terms = FundTermsSerializer(source="fund")

    class Meta:
        model = ShareClass
        fields = ("code", "name", "fund", "role", "initial_leverage", "terms")
