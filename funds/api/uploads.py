"""Uploads by API: send a file, poll until it is checked, correct it if need be, and confirm."""

from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.generics import ListAPIView
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.abilities import Ability
from core.api import actor_of, body_of
from core.web.downloads import workbook_download
from funds.models import SavedMapping, Upload
from funds.uploads import mappings, papers, service
from funds.uploads.serializers import (
    NewUploadSerializer,
    SavedMappingSerializer,
    UploadChoicesSerializer,
    UploadConfirmationSerializer,
    UploadSerializer,
    UploadSummarySerializer,
    with_changes,
)

WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


class Uploads(ListAPIView):
    ability = Ability.UPLOAD_FILES
    parser_classes = [MultiPartParser]
    serializer_class = UploadSummarySerializer
    queryset = Upload.objects.none()

    def get_queryset(self) -> QuerySet[Upload]:
        return service.visible_to(actor_of(self.request)).defer("result", "choices")

    @extend_schema(request=NewUploadSerializer, responses={201: UploadSerializer})
    def post(self, request: Request) -> Response:
        """Check a file, storing nothing. Poll the upload until it is `ready` or `refused`."""
        body = body_of(request, NewUploadSerializer)
        upload = service.receive(
            body["kind"],
            body["file"],
            with_changes(service.Choices(), body),
            actor=actor_of(request),
            mapping=body.get("mapping", ""),
        )
        return Response(UploadSerializer(upload).data, status=201)


class OneUpload(APIView):
    ability = Ability.UPLOAD_FILES

    @extend_schema(responses=UploadSerializer)
    def get(self, request: Request, id: int) -> Response:
        """How the file was read, and what it would change or why it is refused."""
        return Response(UploadSerializer(service.find(id, actor_of(request))).data)

    @extend_schema(request=UploadChoicesSerializer, responses=UploadSerializer)
    def patch(self, request: Request, id: int) -> Response:
        """Check the file again with these choices changed."""
        actor = actor_of(request)
        upload, body = service.find(id, actor), body_of(request, UploadChoicesSerializer)
        choices = with_changes(service.Choices(**upload.choices), body)
        return Response(UploadSerializer(service.correct(upload, choices, actor=actor)).data)


class ConfirmUpload(APIView):
    ability = Ability.UPLOAD_FILES

    @extend_schema(request=UploadConfirmationSerializer, responses=UploadSerializer)
    def post(self, request: Request, id: int) -> Response:
        """Load a `ready` upload. Poll it until it is `loaded` or `refused`."""
        actor = actor_of(request)
        upload = service.find(id, actor)
        given = body_of(request, UploadConfirmationSerializer)
        upload = service.confirm(
            upload,
            actor=actor,
            revision=given.get("revision"),
            reason=given.get("reason", ""),
            keep=given.get("keep_mapping", ""),
        )
        return Response(UploadSerializer(upload).data)


class DiscardUpload(APIView):
    ability = Ability.UPLOAD_FILES

    @extend_schema(request=None, responses=UploadSerializer)
    def post(self, request: Request, id: int) -> Response:
        actor = actor_of(request)
        return Response(
            UploadSerializer(service.discard(service.find(id, actor), actor=actor)).data
        )


class UploadProblems(APIView):
    ability = Ability.UPLOAD_FILES

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force=True)  # a client may ask for xlsx

    @extend_schema(responses={(200, WORKBOOK): OpenApiTypes.BINARY})
    def get(self, request: Request, id: int) -> FileResponse:
        """A refused upload's problems, as a workbook."""
        sheet = papers.problems(service.find(id, actor_of(request)))
        response = workbook_download(f"problems-{id}.xlsx", [sheet])
        response["Content-Type"] = WORKBOOK
        return response


class Mappings(ListAPIView):
    ability = Ability.UPLOAD_FILES
    serializer_class = SavedMappingSerializer
    queryset = SavedMapping.objects.none()

    def get_queryset(self) -> QuerySet[SavedMapping]:
        return mappings.visible_to(actor_of(self.request))
