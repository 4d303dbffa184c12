from drf_spectacular.utils import extend_schema_serializer
from rest_framework import serializers

from audit import ledger, signoff
from audit.models import Decision, Event, Evidence, Proposal


class DecisionSerializer(serializers.ModelSerializer):
    by = serializers.CharField(source="actor_name")
    reason = serializers.CharField(source="why")
    options = serializers.DictField()

    class Meta:
        model = Decision
        fields = ["verdict", "by", "at", "reason", "options"]


class EvidenceSerializer(serializers.ModelSerializer):
    sha256 = serializers.CharField()

    class Meta:
        model = Evidence
        fields = ["name", "size", "sha256"]


class ApprovalSerializer(serializers.ModelSerializer):
    subject = serializers.CharField(source="label", allow_blank=True)
    summary = serializers.CharField(allow_blank=True)
    proposed_by = serializers.CharField(source="proposer_name")
    reason = serializers.CharField(source="why")
    payload = serializers.DictField()
    decisions = DecisionSerializer(many=True)
    evidence = EvidenceSerializer(many=True)

    class Meta:
        model = Proposal
        fields = [
            *("id", "kind", "status", "subject", "summary", "reason", "proposed_by"),
            *("proposed_at", "decided_at", "approvals_needed", "payload", "decisions", "evidence"),
        ]


class WarnedApprovalSerializer(ApprovalSerializer):
    """One proposal, with what its page warns of."""

    warnings = serializers.SerializerMethodField()

    class Meta(ApprovalSerializer.Meta):
        fields = [*ApprovalSerializer.Meta.fields, "warnings"]

    def get_warnings(self, proposal: Proposal) -> list[str]:
        return signoff.warnings(proposal, self.context["actor"])


class DecideSerializer(serializers.Serializer):
    reason = serializers.CharField(max_length=ledger.LONGEST_REASON)


class ApproveSerializer(DecideSerializer):
    options = serializers.DictField(
        required=False,
        help_text="What this kind of proposal lets an approver choose, such as funds to hold back.",
    )


class EventSerializer(serializers.ModelSerializer):
    person = serializers.CharField(source="actor_name")
    role = serializers.CharField(source="actor_role", allow_blank=True)
    subject = serializers.CharField(source="subject_label", allow_blank=True)
    before = serializers.JSONField(allow_null=True)
    after = serializers.JSONField(allow_null=True)

    class Meta:
        model = Event
        fields = [
            *("id", "at", "person", "role", "channel", "action", "subject"),
            *("before", "after", "reason", "hash"),
        ]


@extend_schema_serializer(component_name="Event")
class StoredEventSerializer(EventSerializer):
    # For `StoredEventsRenderer`: these two stay the text that is stored.
    before = serializers.JSONField(source="before_json", allow_null=True)
    after = serializers.JSONField(source="after_json", allow_null=True)
