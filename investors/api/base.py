"""What the investors' routes share."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiParameter, extend_schema_field
from rest_framework import generics, serializers
from rest_framework.response import Response

from core.abilities import Ability
from core.actor import Actor
from core.api import actor_of
from investors import lookup
from investors.models import Investor
from investors.models.people import REF_LENGTH


class RefField(serializers.CharField):
    def __init__(self, **options: Any) -> None:
        super().__init__(max_length=REF_LENGTH, help_text="The investor's ref.", **options)


class StaffField(serializers.CharField):
    def __init__(self) -> None:
        super().__init__(
            max_length=64,
            allow_blank=True,
            default="",
            help_text="Your id for the member of staff, where many share this token.",
        )


class NoteField(serializers.CharField):
    def __init__(self, **options: Any) -> None:
        super().__init__(max_length=2000, **options)


class _LevelField(serializers.ReadOnlyField):
    letter: str

    def to_representation(self, value: int) -> str:
        return f"{self.letter}{value}"


@extend_schema_field({"type": "string", "pattern": "^R[1-5]$"})
class GradeField(_LevelField):
    letter = "R"


@extend_schema_field({"type": "string", "pattern": "^C[1-5]$"})
class ClassField(_LevelField):
    letter = "C"


class WordsSerializer(serializers.Serializer):
    zh = serializers.CharField()
    en = serializers.CharField()


class NamedTextSerializer(WordsSerializer):
    name = serializers.CharField(required=False)
    article = serializers.CharField(required=False)
    title = WordsSerializer(required=False)
    questions = serializers.DictField(child=WordsSerializer(), required=False)


class OwnedSerializer(serializers.ModelSerializer):
    organisation = serializers.CharField(source="organisation.name")
    investor = serializers.CharField(source="investor.ref")


class Narrowing(serializers.Serializer):
    """The query of a list. Each field filters on its `source`."""

    investor = RefField(required=False)
    organisation = serializers.CharField(
        required=False, source="organisation__name", help_text="For those who read all of them."
    )


ORGANISATION = OpenApiParameter(
    "organisation", str, description="For those who read all organisations, where two use the ref."
)


class Route(generics.GenericAPIView):
    ability = Ability.READ_INVESTORS
    write_ability = Ability.MANAGE_INVESTORS
    filter_backends: Any = ()

    @property
    def actor(self) -> Actor:
        return actor_of(self.request)

    def investor(self, ref: str) -> Investor:
        return lookup.by_ref(self.actor, ref, self.request.query_params.get("organisation", ""))

    def answer(self, record: Any, status: int = 200) -> Response:
        return Response(self.get_serializer_class()(record).data, status)

    def page(self, rows: QuerySet, filters: dict[str, Any]) -> Response:
        if ref := filters.pop("investor", None):
            rows = lookup.theirs(rows, lookup.with_ref(self.actor, ref))
        shown = self.paginate_queryset(rows.filter(**filters))
        return self.get_paginated_response(self.get_serializer_class()(shown, many=True).data)
