"""Investors, and their conversion to and from professional."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from audit import signoff
from core.abilities import Ability
from core.api import body_of, query_of
from investors import lookup
from investors.api.base import ORGANISATION, ClassField, Narrowing, NoteField, RefField, Route
from investors.api.base import OwnedSerializer as Owned
from investors.models import Conversion, Investor
from investors.models import people as models
from investors.rules.professional import Means
from investors.services import assessments, conversions, corrections, profiles


class InvestorSerializer(serializers.ModelSerializer):
    organisation = serializers.CharField(source="organisation.name")
    email = serializers.CharField(allow_blank=True)
    id_number = serializers.CharField(source="masked_id_number", allow_blank=True)
    professional = serializers.BooleanField()
    risk_class = ClassField(
        source="class_today", allow_null=True, help_text="The last confirmed class; C1 for a minor."
    )
    lowest_category = serializers.BooleanField(source="lowest_today")
    has_capacity = serializers.BooleanField(help_text="Full civil capacity, by age and by record.")

    class Meta:
        model = Investor
        fields = (
            "ref",
            "organisation",
            "kind",
            *("name", "birth_date", "email", "id_number", "qualified"),
            "professional",
            "risk_class",
            "lowest_category",
            "assessment",
            "unconfirmed",
            "lapses_on",
            "has_capacity",
            "capacity_basis",
        )


class CheckedInvestorSerializer(InvestorSerializer):
    warnings = serializers.SerializerMethodField(help_text="What staff should check.")

    class Meta:
        model = Investor
        fields = (*InvestorSerializer.Meta.fields, "warnings")

    def get_warnings(self, investor: Investor) -> list[str]:
        return profiles.warnings(investor)


class ProfileSerializer(serializers.Serializer):
    name = serializers.CharField(max_length=200)
    birth_date = serializers.DateField(required=False, allow_null=True)
    email = serializers.CharField(max_length=254, required=False, allow_blank=True)
    id_number = serializers.CharField(max_length=40, required=False, allow_blank=True)
    qualified = serializers.BooleanField(required=False)


class NewInvestorSerializer(ProfileSerializer):
    ref = RefField()
    kind = serializers.ChoiceField(Investor.Kind.values)


class ProfileChangeSerializer(ProfileSerializer):
    reason = NoteField(required=False, allow_blank=True)
    capacity_basis = NoteField(
        required=False, allow_blank=True, help_text="Proof that someone of 16 or 17 earns a living."
    )


class InvestorQuery(Narrowing):
    investor: Any = None
    q = serializers.CharField(required=False, max_length=200, help_text="Start of a ref or name.")
    lapses_before = serializers.DateField(required=False, source="lapses_on__lt")


class Investors(Route):
    serializer_class = InvestorSerializer

    @extend_schema(parameters=[InvestorQuery], responses=InvestorSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List investors, the newest first."""
        rows = Investor.seen_by(self.actor).prefetch_related("organisation")
        filters = query_of(request, InvestorQuery)
        if text := filters.pop("q", None):
            rows = lookup.search(rows, self.actor, text)
        return self.page(rows, filters)

    @extend_schema(request=NewInvestorSerializer, responses={201: CheckedInvestorSerializer})
    def post(self, request: Request) -> Response:
        """Add an ordinary investor to your organisation."""
        profile = body_of(request, NewInvestorSerializer)
        added = profiles.add_investor(actor=self.actor, **profile)
        return Response(CheckedInvestorSerializer(added).data, 201)


class OneInvestor(Route):
    serializer_class = CheckedInvestorSerializer

    @extend_schema(parameters=[ORGANISATION])
    def get(self, request: Request, ref: str) -> Response:
        """An investor's profile and standing. The identity number is masked."""
        return self.answer(self.investor(ref))

    @extend_schema(request=ProfileChangeSerializer)
    def patch(self, request: Request, ref: str) -> Response:
        """Change a profile. The earlier values stay in its history."""
        profile = body_of(request, ProfileChangeSerializer, partial=True)
        reason = profile.pop("reason", "")
        investor = self.investor(ref)
        return self.answer(
            profiles.edit_investor(investor, profile, actor=self.actor, reason=reason)
        )


class InvestorNoteSerializer(serializers.Serializer):
    investor = RefField()
    note = NoteField()


class ReportedChanges(Route):
    serializer_class = InvestorSerializer

    @extend_schema(request=InvestorNoteSerializer)
    def post(self, request: Request) -> Response:
        """Record that an investor's circumstances changed, which ends their assessment."""
        given = body_of(request, InvestorNoteSerializer)
        investor = self.investor(given["investor"])
        return self.answer(
            assessments.report_change(investor, actor=self.actor, note=given["note"])
        )


class ConversionSerializer(Owned):
    approval = serializers.IntegerField(source="proposal_id")
    status = serializers.CharField(source="proposal.status")
    decision_reason = serializers.CharField(allow_blank=True, help_text="Blank while it waits.")

    class Meta:
        model = Conversion
        fields = (
            *("organisation", "investor", "route", "basis", "approval", "status", "recorded_at"),
            "decision_reason",
        )


class NewConversionSerializer(ConversionSerializer):
    warnings = serializers.ListField(child=serializers.CharField(), read_only=True)

    class Meta:
        model = Conversion
        fields = (*ConversionSerializer.Meta.fields, "warnings")


def _amount() -> serializers.DecimalField:
    return serializers.DecimalField(max_digits=18, decimal_places=2, min_value=0, required=False)


class MeansSerializer(serializers.Serializer):
    financial_assets = _amount()
    mean_income = _amount()
    net_assets = _amount()
    years = _amount()
    qualifying_post = serializers.BooleanField(required=False)


class ConversionRequestSerializer(serializers.Serializer):
    investor = RefField()
    route = serializers.ChoiceField(models.Route.values)
    basis = NoteField(help_text="The documents seen, or the application's reference.")
    means = MeansSerializer(required=False, help_text="In yuan. Not needed by status.")
    explanation = NoteField(required=False, help_text="On application: what was explained, how.")
    warned = serializers.BooleanField(required=False, help_text="On application: must be true.")


class Conversions(Route):
    serializer_class = ConversionSerializer

    @extend_schema(parameters=[Narrowing], responses=ConversionSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List requests for professional status, each with the state of its sign-off."""
        rows = Conversion.seen_by(self.actor).select_related("investor", "proposal")
        rows = rows.prefetch_related("organisation", "proposal__decisions")
        return self.page(rows, query_of(request, Narrowing))

    @extend_schema(request=ConversionRequestSerializer, responses={201: NewConversionSerializer})
    def post(self, request: Request) -> Response:
        """Ask compliance to make an investor professional. They are ordinary until it agrees."""
        given = body_of(request, ConversionRequestSerializer)
        investor, means = self.investor(given.pop("investor")), Means(**given.pop("means", {}))
        asked = conversions.request_conversion(investor, actor=self.actor, means=means, **given)
        warnings = signoff.warnings(asked.proposal, self.actor)
        return Response({**ConversionSerializer(asked).data, "warnings": warnings}, 201)


class ConversionsDown(Route):
    serializer_class = InvestorSerializer

    @extend_schema(request=InvestorNoteSerializer)
    def post(self, request: Request) -> Response:
        """Make a professional investor ordinary, on their notice."""
        given = body_of(request, InvestorNoteSerializer)
        investor = self.investor(given["investor"])
        return self.answer(conversions.convert_down(investor, actor=self.actor, note=given["note"]))


class CorrectionRequestSerializer(serializers.Serializer):
    investor = RefField()
    status = serializers.ChoiceField(corrections.Mistake.values, help_text="What was mistaken.")
    reason = NoteField()


class CorrectionSerializer(serializers.Serializer):
    investor = InvestorSerializer()
    approval = serializers.IntegerField(
        allow_null=True, help_text="Null if it took effect at once."
    )
    warnings = serializers.ListField(child=serializers.CharField())


class Corrections(Route):
    serializer_class = CorrectionSerializer

    @property
    def write_ability(self) -> Ability:  # type: ignore[override]
        signed_in = self.request.user.is_authenticated
        return corrections.ability_for(self.actor) if signed_in else Ability.MANAGE_INVESTORS

    @extend_schema(request=CorrectionRequestSerializer)
    def post(self, request: Request) -> Response:
        """Take back a status that was a mistake. Lifting the lowest category awaits sign-off."""
        given = body_of(request, CorrectionRequestSerializer)
        ref = given.pop("investor")
        proposal = corrections.correct(self.investor(ref), actor=self.actor, **given)
        return self.answer(
            {
                "investor": self.investor(ref),
                "approval": proposal and proposal.pk,
                "warnings": signoff.warnings(proposal, self.actor) if proposal else [],
            }
        )
