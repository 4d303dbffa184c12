"""The routes that read grades in force, and propose changes to them."""

from datetime import datetime, timedelta
from typing import Any

from django.db.models import F, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import generics, status
from rest_framework.fields import DateTimeField
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param
from rest_framework.views import APIView

from audit import ledger
from audit.models import Proposal
from core import clock
from core.abilities import Ability
from core.api import Pages, actor_of, body_of, query_of
from core.errors import NotFound, named_in_input
from funds import finding as funds
from funds.models import Fund, ShareClass
from ratings.grades import inputs, overrides, publishing, reading, reviews, serializers
from ratings.models import Adjustment, GradeRecord, Override, Review
from ratings.runs import finding

PROPOSED = {201: serializers.ProposedSerializer}


def _moments(request: Request) -> dict[str, Any]:
    asked = query_of(request, serializers.MomentQuery)
    return {name: reading.moment_of(when) for name, when in asked.items()}


def _named(code: str) -> ShareClass:
    with named_in_input("unknown_code"):
        return funds.share_class(code)


def _fund(text: str) -> Fund:
    with named_in_input("unknown_code"):
        return funds.fund(text)


def _proposed(request: Request, proposal: Proposal) -> Response:
    answer = serializers.ProposedSerializer(proposal, context={"request": request})
    return Response(answer.data, status.HTTP_201_CREATED)


@extend_schema(summary="The grades in force, by code", parameters=[serializers.MomentQuery])
class Grades(generics.ListAPIView):
    ability = Ability.READ_GRADES
    serializer_class = serializers.GradeInForceSerializer
    queryset = GradeRecord.objects.none()
    ordering = "class_code"

    def get_queryset(self) -> QuerySet:
        records = GradeRecord.objects.in_force(**_moments(self.request))
        return records.select_related("share_class").annotate(class_code=F("share_class__code"))


@extend_schema(summary="One grade in force; 404 if none", parameters=[serializers.MomentQuery])
class OneGrade(generics.RetrieveAPIView):
    ability = Ability.READ_GRADES
    serializer_class: Any = serializers.GradeInForceSerializer

    def get_object(self) -> GradeRecord:
        moments, share_class = _moments(self.request), funds.share_class(self.kwargs["code"])
        record = reading.grade_in_force(share_class, **moments)
        if record is None:
            raise NotFound(_("No grade is in force for %s.") % share_class.code, code="no_grade")
        record.share_class = share_class
        return record


@extend_schema(summary="A grade with its public explanation", parameters=[serializers.MomentQuery])
class ExplainedGrade(OneGrade):
    serializer_class = serializers.ExplainedGradeSerializer


class FeedPages(Pages):
    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        page = super().get_paginated_response_schema(schema)
        page["properties"]["until"] = {"type": "string", "format": "date-time"}
        return page


@extend_schema(
    summary="Changes of grade that took effect since a moment",
    description="Read every page, and pass `until` as the next call's `since`: no change is "
    "missed or given twice. One class's changes come in their order.",
    parameters=[serializers.FeedQuery],
)
class Changes(generics.ListAPIView):
    ability = Ability.READ_GRADES
    serializer_class = serializers.GradeChangeSerializer
    pagination_class = FeedPages
    queryset = GradeRecord.objects.none()
    ordering = "pk"

    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        asked = query_of(request, serializers.FeedQuery)
        with ledger.writing():  # waits for a change that has its time and is not yet committed
            now = timezone.now()
        until = min(reading.moment_of(asked.get("until")) or now, now)
        every = GradeRecord.objects.select_related("share_class").filter(starts_at__lte=until)
        records = every.standing() if asked["renewals"] else every.changes()
        if since := asked.get("since"):
            if not isinstance(since, datetime):
                since = clock.start_of(since) - timedelta(microseconds=1)
            records = records.filter(starts_at__gt=since)
        page = self.get_serializer(self.paginate_queryset(records), many=True)
        response = self.get_paginated_response(page.data)
        mark = response.data["until"] = DateTimeField().to_representation(until)
        if response.data["next"]:
            response.data["next"] = replace_query_param(response.data["next"], "until", mark)
        return response


class _Proposing(APIView):
    ability = Ability.PROPOSE


class Submit(_Proposing):
    @extend_schema(
        summary="Submit a run for publication",
        request=serializers.GradeProposalSerializer,
        responses=PROPOSED,
    )
    def post(self, request: Request, pk: int) -> Response:
        run, asked = finding.run_numbered(pk), body_of(request, serializers.GradeProposalSerializer)
        return _proposed(request, publishing.submit(run, actor=actor_of(request), **asked))


@extend_schema_view(
    get=extend_schema(summary="Overrides, the latest first", parameters=[serializers.OverrideQuery])
)
class Overrides(generics.ListAPIView):
    ability = Ability.READ_FUNDS
    write_ability = Ability.PROPOSE
    serializer_class = serializers.OverrideSerializer
    queryset = Override.objects.select_related("share_class", "proposal")

    def filter_queryset(self, queryset: QuerySet) -> QuerySet:
        asked = query_of(self.request, serializers.OverrideQuery)
        if "code" in asked:
            try:
                queryset = queryset.filter(share_class=funds.share_class(asked["code"]))
            except NotFound:
                return queryset.none()
        if "status" in asked:
            queryset = queryset.filter(reading.overrides_in(asked["status"]))
        return queryset

    @extend_schema(
        summary="Propose an override of a share class, or of a fund's fee classes",
        description="Sent as a multipart form, it may carry files named `evidence`.",
        request=serializers.OverrideRequestSerializer,
        responses={201: serializers.ProposedOverrideSerializer},
    )
    def post(self, request: Request) -> Response:
        asked = body_of(request, serializers.OverrideRequestSerializer)
        override = overrides.propose_override(
            _named(asked.pop("code")),
            actor=actor_of(request),
            evidence=request.FILES.getlist("evidence"),
            **asked,
        )
        answer = serializers.ProposedOverrideSerializer(override, context={"request": request})
        return Response(answer.data, status.HTTP_201_CREATED)


@extend_schema(summary="One override")
class OneOverride(generics.RetrieveAPIView):
    ability = Ability.READ_FUNDS
    serializer_class = serializers.OverrideSerializer

    def get_object(self) -> Override:
        return reading.override_numbered(self.kwargs["pk"])


class Revoke(_Proposing):
    @extend_schema(
        summary="Propose ending an override early, with those approved together with it",
        request=serializers.GradeProposalSerializer,
        responses=PROPOSED,
    )
    def post(self, request: Request, pk: int) -> Response:
        override = reading.override_numbered(pk)
        asked = body_of(request, serializers.GradeProposalSerializer)
        return _proposed(
            request, overrides.propose_revocation(override, actor=actor_of(request), **asked)
        )


@extend_schema_view(get=extend_schema(summary="Approved score adjustments, the latest first"))
class Adjustments(generics.ListAPIView):
    ability = Ability.READ_FUNDS
    write_ability = Ability.PROPOSE
    serializer_class = serializers.AdjustmentSerializer
    queryset = Adjustment.objects.none()

    def get_queryset(self) -> QuerySet:
        return inputs.adjustments().select_related("fund", "company")

    @extend_schema(
        summary="Propose points to add to the score of a fund, or of a company's funds",
        request=serializers.AdjustmentRequestSerializer,
        responses=PROPOSED,
    )
    def post(self, request: Request) -> Response:
        asked = body_of(request, serializers.AdjustmentRequestSerializer)
        fund = _fund(asked.pop("code"))
        subject = inputs.adjusted(fund, whole_company=asked.pop("whole_company"))
        return _proposed(
            request, inputs.propose_adjustment(subject, actor=actor_of(request), **asked)
        )


class Unadjust(_Proposing):
    @extend_schema(
        summary="Propose that a score adjustment counts in no new run",
        request=serializers.GradeProposalSerializer,
        responses=PROPOSED,
    )
    def post(self, request: Request, pk: int) -> Response:
        adjustment = inputs.adjustment_numbered(pk)
        asked = body_of(request, serializers.GradeProposalSerializer)
        return _proposed(
            request, inputs.propose_unadjustment(adjustment, actor=actor_of(request), **asked)
        )


class Find(_Proposing):
    @extend_schema(
        summary="Propose what an alternative fund's main asset is like",
        request=serializers.FindingRequestSerializer,
        responses=PROPOSED,
    )
    def post(self, request: Request) -> Response:
        asked = body_of(request, serializers.FindingRequestSerializer)
        fund = _fund(asked.pop("code"))
        return _proposed(request, inputs.propose_finding(fund, actor=actor_of(request), **asked))


@extend_schema(summary="Open reviews, the latest first")
class Reviews(generics.ListAPIView):
    ability = Ability.READ_FUNDS
    serializer_class = serializers.GradeReviewSerializer
    queryset = Review.objects.none()

    def get_queryset(self) -> QuerySet:
        return reviews.still_open().select_related("share_class")
