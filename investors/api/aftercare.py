"""Holdings, notices of mismatch, and follow-ups."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from core.abilities import Ability
from core.api import body_of, query_of
from funds import finding
from investors.api.base import (
    ClassField,
    GradeField,
    NamedTextSerializer,
    Narrowing,
    NoteField,
    OwnedSerializer,
    RefField,
    Route,
)
from investors.models import FollowUp, Holding, Notice
from investors.services import delivery, follow_ups, holdings

RELATED = ("organisation", "investor", "share_class")


class AccountSerializer(serializers.Serializer):
    account = serializers.CharField(allow_blank=True)
    units = serializers.FloatField()
    date = serializers.DateField(allow_null=True)


class HoldingSerializer(OwnedSerializer):
    code = serializers.CharField(source="share_class.code")
    accounts = AccountSerializer(many=True, help_text="The parts of `units`, where they are known.")

    class Meta:
        model = Holding
        fields = ("organisation", "investor", "code", "units", "date", "accounts")


class BalanceSerializer(serializers.Serializer):
    investor = RefField()
    code = serializers.CharField(max_length=finding.LONGEST)
    units = serializers.FloatField(min_value=0, help_text="The whole balance; 0 once it is sold.")
    date = serializers.DateField(source="day", required=False, allow_null=True)
    account = serializers.CharField(
        max_length=holdings.ACCOUNT_LENGTH,
        required=False,
        allow_blank=True,
        help_text="A trading account. With it, `units` is that account's balance alone.",
    )


class Holdings(Route):
    serializer_class = HoldingSerializer

    @extend_schema(parameters=[Narrowing], responses=HoldingSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List holdings, the newest first."""
        rows = Holding.seen_by(self.actor).prefetch_related(*RELATED)
        return self.page(rows, query_of(request, Narrowing))

    @extend_schema(request=BalanceSerializer)
    def post(self, request: Request) -> Response:
        """Set an investor's balance in a share class."""
        given = body_of(request, BalanceSerializer)
        investor = self.investor(given.pop("investor"))
        return self.answer(holdings.set_holding(investor, actor=self.actor, **given))


class NoticeSerializer(OwnedSerializer):
    code = serializers.CharField(source="share_class.code")
    grade = GradeField()
    risk_class = ClassField()
    text = NamedTextSerializer()
    closure = serializers.CharField(allow_blank=True, help_text="matched, sold or superseded.")

    class Meta:
        model = Notice
        fields = (
            "id",
            "organisation",
            "investor",
            "code",
            "status",
            "grade",
            "risk_class",
            "text",
            "issued_at",
            "sent_at",
            "acknowledged_at",
            "closure",
            "closed_at",
            "sent_to",
        )


class NoticeQuery(Narrowing):
    status = serializers.ChoiceField(Notice.Status.values, required=False)
    closed = serializers.BooleanField(default=False, help_text="List the closed ones instead.")


class Notices(Route):
    serializer_class = NoticeSerializer

    @extend_schema(parameters=[NoticeQuery], responses=NoticeSerializer(many=True))
    def get(self, request: Request) -> Response:
        """One notice for each holding that is mismatched now, the newest first."""
        filters = query_of(request, NoticeQuery)
        filters["closed_at__isnull"] = not filters.pop("closed")
        return self.page(Notice.seen_by(self.actor).prefetch_related(*RELATED), filters)


class AcknowledgementSerializer(serializers.Serializer):
    note = NoteField(required=False, allow_blank=True, help_text="How it reached the holder.")


class Acknowledgement(Route):
    serializer_class = NoticeSerializer

    @extend_schema(request=AcknowledgementSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Record that the holder has received a notice."""
        notice, given = Notice.find(self.actor, pk), body_of(request, AcknowledgementSerializer)
        return self.answer(delivery.acknowledge(notice, actor=self.actor, **given))


class EarlierTrySerializer(serializers.Serializer):
    at = serializers.DateTimeField()
    by = serializers.CharField()
    note = serializers.CharField()


class FollowUpEntrySerializer(serializers.Serializer):
    kind = serializers.CharField(help_text="concern, or action: what compliance did.")
    at = serializers.DateTimeField(source="recorded_at")
    by = serializers.CharField(source="recorded_by")
    answers = serializers.DictField(child=serializers.BooleanField(), allow_null=True)
    note = serializers.CharField()


class FollowUpSerializer(OwnedSerializer):
    points = NamedTextSerializer(many=True)
    answers = serializers.DictField(child=serializers.BooleanField(), allow_null=True)
    earlier_tries = EarlierTrySerializer(many=True, allow_null=True)
    entries = FollowUpEntrySerializer(many=True)

    class Meta:
        model = FollowUp
        fields = (
            "id",
            "organisation",
            "investor",
            "match",
            "rule",
            "due_on",
            "status",
            "points",
            "answers",
            "note",
            "recorded_at",
            "earlier_tries",
            "entries",
        )


class FollowUpQuery(Narrowing):
    status = serializers.ChoiceField(FollowUp.Status.values, required=False)
    to_do = serializers.BooleanField(
        default=False, help_text="Only buyers who have yet to answer, tried already or not."
    )


class FollowUps(Route):
    serializer_class = FollowUpSerializer

    @extend_schema(parameters=[FollowUpQuery], responses=FollowUpSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List the buyers chosen for a follow-up, the newest first."""
        rows = FollowUp.seen_by(self.actor).prefetch_related("organisation", "investor", "entries")
        filters = query_of(request, FollowUpQuery)
        return self.page(follow_ups.to_do(rows) if filters.pop("to_do") else rows, filters)


class FollowUpAnswersSerializer(serializers.Serializer):
    answers = serializers.DictField(
        child=serializers.BooleanField(),
        allow_null=True,
        help_text="By the name of each point; null if the investor could not be reached.",
    )
    note = NoteField(required=False, allow_blank=True)


class FollowUpRecord(Route):
    serializer_class = FollowUpSerializer

    @extend_schema(request=FollowUpAnswersSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Record a follow-up's answers. Once they are recorded, only a new "no" is taken."""
        task, given = FollowUp.find(self.actor, pk), body_of(request, FollowUpAnswersSerializer)
        return self.answer(follow_ups.record_follow_up(task, actor=self.actor, **given))


class ActionTakenSerializer(serializers.Serializer):
    note = NoteField(help_text="What was found, and what was done.")


class FollowUpAction(Route):
    serializer_class = FollowUpSerializer
    write_ability = Ability.APPROVE

    @extend_schema(request=ActionTakenSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Record what compliance did about a follow-up's concern."""
        task, given = FollowUp.find(self.actor, pk), body_of(request, ActionTakenSerializer)
        return self.answer(follow_ups.record_action(task, actor=self.actor, **given))
