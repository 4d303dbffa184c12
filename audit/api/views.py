from typing import Any

from django.db.models import F, QuerySet
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import generics
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from audit import signoff
from audit.api import serializers
from audit.api.renderers import StoredEventsRenderer
from audit.filters import EventFilter
from audit.models import Event, Proposal
from core.abilities import Ability
from core.actor import Actor
from core.api import actor_of
from core.errors import Refusal


@extend_schema_view(get=extend_schema(summary="List proposals, newest first"))
class Approvals(generics.ListAPIView):
    ability = Ability.READ_FUNDS
    queryset = Proposal.objects.none()
    serializer_class = serializers.ApprovalSerializer
    filterset_fields = ["status", "kind"]

    def get_queryset(self) -> QuerySet:
        proposals = signoff.visible_to(actor_of(self.request)).defer("concerns")
        return proposals.prefetch_related("decisions", "evidence")


def _answer(proposal: Proposal, actor: Actor) -> Response:
    return Response(serializers.WarnedApprovalSerializer(proposal, context={"actor": actor}).data)


class Approval(APIView):
    ability = Ability.READ_GRADES  # each kind of proposal then says who may see it

    @extend_schema(summary="One proposal", responses=serializers.WarnedApprovalSerializer)
    def get(self, request: Request, pk: int) -> Response:
        actor = actor_of(request)
        return _answer(signoff.find(pk, actor), actor)


class _Decide(APIView):
    ability = Ability.APPROVE
    serializer_class: Any = serializers.DecideSerializer
    service: Any

    def post(self, request: Request, pk: int) -> Response:
        actor = actor_of(request)
        proposal = signoff.find(pk, actor)
        body = self.serializer_class(data=request.data)
        body.is_valid(raise_exception=True)
        self.check_keys(set(request.data) - set(body.fields))
        self.service(proposal, actor=actor, **body.validated_data)
        return _answer(proposal, actor)

    def check_keys(self, unknown: set[str]) -> None:
        """Keys that the call does not know are ignored, unless a subclass objects."""


def _documented(summary: str) -> Any:
    answer = extend_schema(summary=summary, responses=serializers.WarnedApprovalSerializer)
    return extend_schema_view(post=answer)


@_documented("Approve; `status` stays `pending` while a second approval is needed")
class Approve(_Decide):
    serializer_class = serializers.ApproveSerializer
    service = staticmethod(signoff.approve)

    def check_keys(self, unknown: set[str]) -> None:
        """Ignoring a misplaced `hold` would publish the funds that it meant to hold back."""
        if unknown:
            message = _("Unknown in an approval: %s. An approver's choices go inside `options`.")
            raise Refusal(message % ", ".join(map(ascii, sorted(unknown))), code="invalid")


@_documented("Reject")
class Reject(_Decide):
    service = staticmethod(signoff.reject)


@_documented("Withdraw one's own proposal")
class Withdraw(_Decide):
    ability = Ability.READ_GRADES
    service = staticmethod(signoff.withdraw)


@extend_schema_view(get=extend_schema(summary="Search the ledger, newest first"))
class Events(generics.ListAPIView):
    ability = Ability.READ_LEDGER
    queryset = Event.objects.defer("keys_json", "seals_json").annotate(event_pk=F("pk"))
    ordering = "-event_pk"  # a filter may take the same number from the index that it reads
    renderer_classes = [StoredEventsRenderer]
    serializer_class = serializers.StoredEventSerializer
    filterset_class = EventFilter
