from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.roles import Role
from core.abilities import Ability


class CallerSerializer(serializers.Serializer):
    name = serializers.CharField(source="user.username")
    role = serializers.ChoiceField(Role.choices, source="user.role")
    organisation = serializers.CharField(source="user.organisation", allow_null=True)
    token_expires = serializers.DateTimeField(source="auth.expires_at", allow_null=True)


class Me(APIView):
    ability = Ability.SIGN_IN

    @extend_schema(summary="Whose token this is, and when it expires", responses=CallerSerializer)
    def get(self, request: Request) -> Response:
        return Response(CallerSerializer(request).data)
