"""Attaching a manager's document by API."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.abilities import Ability
from core.api import actor_of, body_of
from core.errors import named_in_input
from funds import finding
from funds.models.master import NAME_LENGTH
from funds.services import receipts


class ManagerDocumentSerializer(serializers.Serializer):
    document = serializers.FileField(max_length=255)
    on = serializers.DateField(help_text="It explains the manager's grades in force on this day.")
    company = serializers.CharField(max_length=NAME_LENGTH, required=False)
    codes = serializers.ListField(
        child=serializers.CharField(max_length=finding.LONGEST), max_length=1000, required=False
    )
    reason = serializers.CharField(max_length=2000)


class AttachedDocumentSerializer(serializers.Serializer):
    load = serializers.IntegerField(source="pk")
    grades = serializers.IntegerField(source="changed")


class ManagerDocuments(APIView):
    ability = Ability.EDIT_FUNDS
    parser_classes = [MultiPartParser]

    @extend_schema(
        summary="Record that a manager's grading factors were received, with its document",
        request=ManagerDocumentSerializer,
        responses={201: AttachedDocumentSerializer},
    )
    def post(self, request: Request) -> Response:
        body = body_of(request, ManagerDocumentSerializer)
        with named_in_input("unknown_code"):
            load = receipts.attach(actor=actor_of(request), **body)
        return Response(AttachedDocumentSerializer(load).data, status=201)
