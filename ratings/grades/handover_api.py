"""The file for distributors, by API."""

from django.http import FileResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.views import APIView

from core.abilities import Ability
from core.api import actor_of, query_of
from core.web.downloads import csv_download
from funds.models.master import NAME_LENGTH
from ratings.grades import handover


class HandoverQuery(serializers.Serializer):
    company = serializers.CharField(
        max_length=NAME_LENGTH, required=False, help_text="Where several companies' are graded."
    )
    on = serializers.DateField(required=False, help_text="By default, now.")


class Handover(APIView):
    ability = Ability.READ_GRADES

    @extend_schema(
        summary="A manager's grades with their factors, as a file that a distributor loads",
        parameters=[HandoverQuery],
        responses={(200, "text/csv"): OpenApiTypes.BINARY},
    )
    def get(self, request: Request) -> FileResponse:
        sheet = handover.sheet(actor=actor_of(request), **query_of(request, HandoverQuery))
        return csv_download("grades.csv", sheet)
