"""Matching, the confirmations of a sale, and the products that suit an investor."""

from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from core.api import body_of, query_of
from core.clock import BUSINESS_ZONE
from core.errors import Refusal
from funds import finding
from investors import attempts, offers
from investors.api.base import (
    ORGANISATION,
    ClassField,
    GradeField,
    NamedTextSerializer,
    Narrowing,
    RefField,
    Route,
    StaffField,
)
from investors.models import Match
from investors.rules.decision import Caution, Reason, Stage, Step
from investors.services import matching, sales

IDEMPOTENCY_KEY = OpenApiParameter(
    "Idempotency-Key",
    str,
    OpenApiParameter.HEADER,
    description="The same key and body give the first answer again; another body is refused.",
)


def _names(names: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.ChoiceField([str(name) for name in names]))


def _key(request: Request) -> str | None:
    return request.META.get("HTTP_IDEMPOTENCY_KEY")


class OrderSerializer(serializers.Serializer):
    investor = RefField()
    code = serializers.CharField(max_length=finding.LONGEST, help_text="A code, or a name.")
    initiative = serializers.ChoiceField(Match.Initiative.values)
    channel = serializers.ChoiceField(Match.Channel.values, default=Match.Channel.REMOTE.value)
    staff = StaffField()


_ORDER = OrderSerializer()  # building its fields takes longer than checking an order with them


def _order_in(request: Request) -> dict[str, Any]:
    try:
        return _ORDER.run_validation(request.data)
    except serializers.ValidationError:
        return body_of(request, OrderSerializer)  # which words the faults as every call does


class MatchTextsSerializer(serializers.Serializer):
    opinion = NamedTextSerializer()
    disclosure = NamedTextSerializer()
    reasons = NamedTextSerializer(many=True)
    cautions = NamedTextSerializer(many=True)
    steps = NamedTextSerializer(many=True)
    stages = NamedTextSerializer(many=True)


class AttemptSerializer(serializers.Serializer):
    match = serializers.IntegerField()
    code = serializers.CharField()
    initiative = serializers.ChoiceField(Match.Initiative.values)
    ending = serializers.ChoiceField(attempts.Ending.values)
    reasons = _names(Reason)
    recorded_at = serializers.DateTimeField()


class MatchSerializer(serializers.Serializer):
    """A match as it was decided. It never changes."""

    id = serializers.IntegerField()
    outcome = serializers.ChoiceField(Match.Outcome.values)
    reasons = _names(Reason)
    steps = _names(Step)
    cautions = _names(Caution)
    stages = _names(Stage)
    organisation = serializers.CharField()
    investor = serializers.CharField()
    code = serializers.CharField()
    initiative = serializers.ChoiceField(Match.Initiative.values)
    channel = serializers.ChoiceField(Match.Channel.values)
    grade = GradeField(allow_null=True)
    risk_class = ClassField(allow_null=True)
    recorded_at = serializers.DateTimeField()
    texts = MatchTextsSerializer()
    earlier_attempts = AttemptSerializer(
        many=True, allow_null=True, help_text="As the seller was told. Null if they were not."
    )

    def to_representation(self, match: Match) -> dict[str, Any]:
        """By hand: building the fields above would cost more than deciding the match."""
        return {
            "id": match.pk,
            "outcome": match.outcome,
            **{group: match.names(group) for group in ("reasons", "steps", "cautions", "stages")},
            "organisation": match.record["organisation"],
            "investor": match.record["buyer"]["ref"],
            "code": match.record["product"]["code"],
            "initiative": match.initiative,
            "channel": match.channel,
            "grade": match.grade and f"R{match.grade}",
            "risk_class": match.risk_class and f"C{match.risk_class}",
            "recorded_at": match.recorded_at.astimezone(BUSINESS_ZONE).isoformat(),
            "texts": match.texts,
            "earlier_attempts": match.record.get("earlier_attempts"),
        }


class Matches(Route):
    serializer_class = MatchSerializer

    @extend_schema(parameters=[Narrowing], responses=MatchSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List matches, the newest first."""
        return self.page(Match.seen_by(self.actor), query_of(request, Narrowing))

    @extend_schema(
        parameters=[IDEMPOTENCY_KEY], request=OrderSerializer, responses={201: MatchSerializer}
    )
    def post(self, request: Request) -> Response:
        """Decide whether an investor may buy a share class. A refused match is stored too."""
        order = matching.Order(**_order_in(request))
        return self.answer(matching.match(order, actor=self.actor, key=_key(request)), 201)


class BatchSerializer(serializers.Serializer):
    orders = serializers.ListField(
        child=OrderSerializer(), min_length=1, max_length=matching.BATCH_LIMIT
    )


class OrderFaultSerializer(serializers.Serializer):
    code = serializers.CharField()
    detail = serializers.CharField()


class OrderAnswerSerializer(serializers.Serializer):
    match = MatchSerializer(allow_null=True)
    error = OrderFaultSerializer(allow_null=True)


class BatchAnswerSerializer(serializers.Serializer):
    results = OrderAnswerSerializer(many=True)


class Batch(Route):
    serializer_class = BatchAnswerSerializer

    @extend_schema(parameters=[IDEMPOTENCY_KEY], request=BatchSerializer)
    def post(self, request: Request) -> Response:
        """Match many orders. Each gets a match or an error, in the order sent."""
        orders = [matching.Order(**order) for order in body_of(request, BatchSerializer)["orders"]]
        results = [
            {"match": None, "error": {"code": answer.code, "detail": str(answer)}}
            if isinstance(answer, Refusal)
            else {"match": answer, "error": None}
            for answer in matching.match_many(orders, actor=self.actor, key=_key(request))
        ]
        return self.answer({"results": results})


class OneMatch(Route):
    serializer_class = MatchSerializer

    def get(self, request: Request, pk: int) -> Response:
        """A stored match, with the texts that it used."""
        return self.answer(Match.find(self.actor, pk))


class ConfirmedSerializer(serializers.Serializer):
    stage = serializers.ChoiceField([str(stage) for stage in Stage])
    recorded_at = serializers.DateTimeField()
    recorded_by = serializers.CharField()


class LaterAnswerSerializer(ConfirmedSerializer):
    answers = serializers.DictField(child=serializers.BooleanField())


class SaleSerializer(serializers.Serializer):
    match = serializers.IntegerField()
    state = serializers.ChoiceField(sales.STATES)
    next = serializers.CharField(allow_null=True, help_text="The stage to confirm next.")
    cooling_off_ends = serializers.DateTimeField(allow_null=True)
    confirmations = ConfirmedSerializer(many=True)
    later_answers = LaterAnswerSerializer(many=True, help_text="Those that differ from the first.")
    earlier_attempts = AttemptSerializer(many=True, help_text="Up to now, or to the sale's end.")


class StageSerializer(serializers.Serializer):
    stage = serializers.ChoiceField([str(stage) for stage in Stage])
    answers = serializers.DictField(child=serializers.BooleanField(), required=False)
    recording = serializers.CharField(
        max_length=200, required=False, help_text="With the last stage of a branch sale."
    )
    language = serializers.ChoiceField(["zh", "en"], default="zh", help_text="Of the text shown.")


class _Sale(Route):
    serializer_class = SaleSerializer

    def progress(self, match: Match) -> Response:
        due = sales.next_stage(match)
        return self.answer(
            {
                "match": match.pk,
                "state": sales.state_of(match),
                "next": due and due["name"],
                "cooling_off_ends": sales.cooling_off_ends(match),
                "confirmations": match.confirmations.order_by("pk"),
                "later_answers": match.later_answers.order_by("pk"),
                "earlier_attempts": [attempt.as_data() for attempt in attempts.before(match)],
            }
        )


class Confirmations(_Sale):
    @extend_schema(operation_id="matches_sale")
    def get(self, request: Request, pk: int) -> Response:
        """How far the sale has come."""
        return self.progress(Match.find(self.actor, pk, "conclusion"))

    @extend_schema(request=StageSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Record the next stage. The last checks the match again and completes the sale."""
        match = Match.find(self.actor, pk)
        return self.progress(
            sales.confirm(match, actor=self.actor, **body_of(request, StageSerializer))
        )


class Stop(_Sale):
    @extend_schema(request=None)
    def post(self, request: Request, pk: int) -> Response:
        """Record that the investor decided not to buy."""
        return self.progress(sales.stop(Match.find(self.actor, pk), actor=self.actor))


class SuitableProductSerializer(serializers.Serializer):
    code = serializers.CharField()
    name = serializers.CharField()
    grade = GradeField()
    category = serializers.CharField(source="fund.category", allow_blank=True)
    lock_months = serializers.IntegerField(source="fund.lock_months", allow_null=True)


class WhoseQuery(serializers.Serializer):
    investor = RefField()


class SuitableProducts(Route):
    serializer_class = SuitableProductSerializer
    ordering = "code"

    @extend_schema(
        parameters=[WhoseQuery, ORGANISATION], responses=SuitableProductSerializer(many=True)
    )
    def get(self, request: Request) -> Response:
        """The share classes that may be recommended to an investor today."""
        investor = self.investor(query_of(request, WhoseQuery)["investor"])
        return self.page(offers.suitable(matching.buyer_of(investor)), {})
