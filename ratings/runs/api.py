"""The routes that start and read runs, and list methods and funds."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import generics, status
from rest_framework.request import Request
from rest_framework.response import Response

from core.abilities import Ability
from core.api import actor_of, body_of
from core.errors import named_in_input
from funds.models import ShareClass
from ratings.catalogue import versions
from ratings.models.runs import MethodVersion, Result, Run
from ratings.runs import finding, serializers, services
from ratings.runs.pages.parts import search_classes


@extend_schema_view(get=extend_schema(summary="List runs, the latest first"))
class Runs(generics.ListAPIView):
    ability = Ability.READ_FUNDS
    write_ability = Ability.RUN_METHODS
    serializer_class = serializers.RunSerializer
    queryset = Run.objects.select_related("version", "job").defer("funds", "version__text")

    @extend_schema(
        summary="Start a run in the background",
        description="Ask for the run until its `status` is `done` or `failed`.",
        request=serializers.RunRequestSerializer,
        responses={201: serializers.RunSerializer},
    )
    def post(self, request: Request) -> Response:
        asked = body_of(request, serializers.RunRequestSerializer)
        with named_in_input("unknown_method"):
            run = services.request_run(asked["method"], asked["as_of"], actor=actor_of(request))
        return Response(self.get_serializer(run).data, status.HTTP_201_CREATED)


@extend_schema(summary="A run and its progress")
class OneRun(generics.RetrieveAPIView):
    ability = Ability.READ_FUNDS
    serializer_class = serializers.RunSerializer

    def get_object(self) -> Run:
        return finding.run_numbered(self.kwargs["pk"])


@extend_schema(summary="A run's results, by code")
class Results(generics.ListAPIView):
    ability = Ability.READ_FUNDS
    serializer_class = serializers.RunResultSerializer
    queryset = Result.objects.none()
    ordering = "code"

    def get_queryset(self) -> QuerySet:
        return finding.run_numbered(self.kwargs["pk"]).results.prefetch_related("block")


@extend_schema(summary="One result, with its explanation and stored inputs")
class OneResult(generics.RetrieveAPIView):
    ability = Ability.READ_FUNDS
    serializer_class = serializers.ExplainedResultSerializer

    def get_object(self) -> Result:
        return finding.result_in(finding.run_numbered(self.kwargs["pk"]), self.kwargs["code"])


class _OfMethods(generics.GenericAPIView):
    ability = Ability.READ_GRADES
    queryset = MethodVersion.objects.filter(status=MethodVersion.Status.ACTIVE)

    def get_serializer_context(self) -> dict[str, Any]:
        # The schema is drawn up with no database.
        faked = getattr(self, "swagger_fake_view", False)
        return {"official": None if faked else versions.official_method_id()}


@extend_schema(summary="The active version of each method")
class Methods(_OfMethods, generics.ListAPIView):
    serializer_class = serializers.MethodSerializer
    ordering = "method_id"


@extend_schema(summary="A method's active version, with its file")
class OneMethod(_OfMethods, generics.RetrieveAPIView):
    serializer_class = serializers.MethodFileSerializer

    def get_object(self) -> MethodVersion:
        return versions.active_version(self.kwargs["method_id"])


@extend_schema(
    summary="Share classes with their funds' terms, by code",
    parameters=[OpenApiParameter("q", description="Part of a code, name or pinyin initials.")],
)
class Funds(generics.ListAPIView):
    ability = Ability.READ_FUNDS
    serializer_class = serializers.ShareClassSerializer
    queryset = ShareClass.objects.select_related("fund__company")
    ordering = "code"

    def filter_queryset(self, queryset: QuerySet) -> QuerySet:
        return search_classes(queryset, self.request.query_params.get("q", ""))


@extend_schema(summary="One share class with its fund's terms")
class OneFund(generics.RetrieveAPIView):
    ability = Ability.READ_FUNDS
    serializer_class = serializers.ShareClassSerializer

    def get_object(self) -> ShareClass:
        return finding.share_class(self.kwargs["code"])
