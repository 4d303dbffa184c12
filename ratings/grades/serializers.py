from datetime import date, datetime
from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from audit import signoff
from audit.models import Proposal
from core.api import actor_of
from core.grades import Grade
from ratings.grades import reading
from ratings.grades.forms import WhenField, parse_when
from ratings.models import Finding, GradeRecord, Override, Review


class GradeName(serializers.ChoiceField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(Grade.names, **kwargs)

    def to_representation(self, value: Any) -> str:
        return Grade(value).name


@extend_schema_field(OpenApiTypes.STR)
class When(serializers.Field):
    def to_internal_value(self, data: Any) -> date | datetime:
        try:
            return parse_when(str(data))
        except ValueError:
            raise serializers.ValidationError(WhenField.message) from None


class MomentQuery(serializers.Serializer):
    on = When(required=False, help_text="A moment, or a date for its end. Default and today: now.")
    known_at = When(required=False, help_text="Leave out what was recorded after this.")


class FeedQuery(serializers.Serializer):
    since = When(required=False, help_text="The `until` of the last call; or a date, its start.")
    until = When(required=False, help_text="Default: now.")
    renewals = serializers.BooleanField(
        default=False, help_text="Also list records that leave the grade as it was."
    )


class OverrideQuery(serializers.Serializer):
    code = serializers.CharField(required=False)
    status = serializers.ChoiceField(Override.Status.values, required=False)


class GradeInForceSerializer(serializers.Serializer):
    """Nothing here is internal to the firm."""

    code = serializers.CharField()
    name = serializers.CharField(source="share_class.name")
    grade = GradeName()
    source = serializers.ChoiceField(GradeRecord.Source.values)  # type: ignore[assignment]
    since = serializers.DateTimeField(help_text="Since when it has had this grade.")
    reviewed_on = serializers.DateField()
    review_due = serializers.DateField(help_text="After this day the grade is overdue.")
    manager_grade = GradeName(allow_null=True)
    recorded_at = serializers.DateTimeField()


class GradeChangeSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    code = serializers.CharField()
    name = serializers.CharField(source="share_class.name")
    previous = GradeName(allow_null=True)
    grade = GradeName(allow_null=True, help_text="Null where the grade was withdrawn.")
    source = serializers.CharField(allow_blank=True)  # type: ignore[assignment]
    effective_at = serializers.DateTimeField(source="starts_at")
    recorded_at = serializers.DateTimeField()
    review_due = serializers.DateField(allow_null=True)


class PublicFactorSerializer(serializers.Serializer):
    title = serializers.CharField()
    value = serializers.CharField(allow_blank=True)
    points = serializers.CharField(allow_blank=True)
    weight = serializers.CharField(allow_blank=True)


class PublicMethodSerializer(serializers.Serializer):
    method = serializers.CharField()
    as_of = serializers.CharField()
    grade = serializers.CharField(help_text="The method's own grade.")
    reason = serializers.CharField()
    factors = PublicFactorSerializer(many=True)


class ExplainedGradeSerializer(GradeInForceSerializer):
    basis = serializers.SerializerMethodField()
    computed = serializers.SerializerMethodField()

    def get_basis(self, record: GradeRecord) -> str:
        return reading.public_basis(record)

    @extend_schema_field(PublicMethodSerializer(allow_null=True))
    def get_computed(self, record: GradeRecord) -> Any:
        why = reading.public_explanation(record)
        return why and PublicMethodSerializer(why).data


class GradeProposalSerializer(serializers.Serializer):
    reason = serializers.CharField(max_length=2000)


class OverrideRequestSerializer(GradeProposalSerializer):
    code = serializers.CharField()
    grade = GradeName()
    starts = serializers.DateField(required=False, help_text="Default: upon approval.")
    expires = serializers.DateField(help_text="The last day; within 12 months of the first.")
    fee_classes = serializers.BooleanField(
        default=False, help_text="Cover the fund's other fee classes too, as one decision."
    )


class AdjustmentRequestSerializer(GradeProposalSerializer):
    code = serializers.CharField(help_text="Of any of the fund's share classes.")
    whole_company = serializers.BooleanField(default=False)
    points = serializers.FloatField()
    starts = serializers.DateField(required=False)
    expires = serializers.DateField()


class FindingRequestSerializer(GradeProposalSerializer):
    code = serializers.CharField(help_text="Of any of the fund's share classes.")
    like = serializers.ChoiceField(Finding.Like.values)


class ProposedSerializer(serializers.Serializer):
    approval = serializers.IntegerField(source="pk")
    approvals_needed = serializers.IntegerField()
    warnings = serializers.SerializerMethodField()

    def get_warnings(self, proposal: Proposal) -> list[str]:
        return signoff.warnings(proposal, actor_of(self.context["request"]))


class OverrideSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    approval = serializers.IntegerField(source="proposal_id")
    approvals_needed = serializers.IntegerField(source="proposal.approvals_needed")
    code = serializers.CharField(source="share_class.code")
    grade = GradeName()
    starts = serializers.DateField()
    expires = serializers.DateField()
    status = serializers.ChoiceField(Override.Status.values, source="state")
    reason = serializers.CharField(source="proposal.why")
    proposed_by = serializers.CharField(source="proposal.proposer_name")


class ProposedOverrideSerializer(OverrideSerializer):
    codes = serializers.SerializerMethodField(help_text="Every class that the proposal covers.")
    warnings = serializers.SerializerMethodField()

    def get_codes(self, override: Override) -> list[str]:
        return [one.share_class.code for one in override.together]

    def get_warnings(self, override: Override) -> list[str]:
        return signoff.warnings(override.proposal, actor_of(self.context["request"]))


class AdjustmentSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    approval = serializers.IntegerField(source="proposal_id")
    fund = serializers.CharField(source="fund.code", allow_null=True)
    company = serializers.CharField(source="company.name", allow_null=True)
    points = serializers.FloatField()
    starts = serializers.DateField()
    expires = serializers.DateField()
    revoked_at = serializers.DateTimeField(allow_null=True)


class GradeReviewSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    code = serializers.CharField(source="share_class.code")
    cause = serializers.ChoiceField(Review.Cause.values)
    opened_at = serializers.DateTimeField()
    run = serializers.IntegerField(source="run_id", allow_null=True)
