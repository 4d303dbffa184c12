"""Questionnaires and assessments."""

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from core.api import body_of, query_of
from investors.api.base import (
    ClassField,
    Narrowing,
    OwnedSerializer,
    RefField,
    Route,
    StaffField,
    WordsSerializer,
)
from investors.models import Assessment, Investor
from investors.services import assessments, questionnaires


class OptionSerializer(serializers.Serializer):
    id = serializers.CharField()
    text = WordsSerializer()


class QuestionSerializer(OptionSerializer):
    topic = serializers.CharField()
    options = OptionSerializer(many=True)


class QuestionnaireSerializer(serializers.Serializer):
    """Without points, which an investor should not see while answering."""

    kind = serializers.CharField()
    version = serializers.IntegerField()
    title = WordsSerializer()
    questions = QuestionSerializer(many=True)


class Questionnaires(Route):
    serializer_class = QuestionnaireSerializer

    @extend_schema(
        parameters=[OpenApiParameter("kind", str, OpenApiParameter.PATH, enum=Investor.Kind.values)]
    )
    def get(self, request: Request, kind: str) -> Response:
        """The questionnaire in use for a kind of investor."""
        return self.answer(questionnaires.current(kind).content)


class AssessmentSerializer(OwnedSerializer):
    version = serializers.IntegerField(
        source="questionnaire.version", allow_null=True, help_text="Null if carried over."
    )
    answers = serializers.DictField(child=serializers.CharField(), allow_null=True)
    kinds = serializers.ListField(child=serializers.CharField(), allow_null=True)
    risk_class = ClassField(source="class_that_day", help_text="C1 for a minor.")
    lowest_category = serializers.BooleanField(source="lowest_that_day")
    previous_class = ClassField(allow_null=True)
    awaits_confirmation = serializers.BooleanField()
    answered_class = ClassField(source="risk_class", help_text="What the answers alone gave.")
    replaced = serializers.BooleanField(help_text="Whether the investor has a later assessment.")

    class Meta:
        model = Assessment
        fields = (
            "id",
            "organisation",
            "investor",
            "assessed_on",
            "version",
            "answers",
            "score",
            "risk_class",
            "lowest_category",
            "term_months",
            "kinds",
            "previous_class",
            "awaits_confirmation",
            "recorded_by",
            "staff",
            "answered_class",
            "replaced",
        )


class AnswersSerializer(serializers.Serializer):
    investor = RefField()
    version = serializers.IntegerField(required=False, help_text="Of the questionnaire shown.")
    answers = serializers.DictField(
        child=serializers.CharField(max_length=40), help_text="An option's id by question id."
    )
    staff = StaffField()


class Assessments(Route):
    serializer_class = AssessmentSerializer

    @extend_schema(parameters=[Narrowing], responses=AssessmentSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List assessments, the newest first."""
        rows = Assessment.seen_by(self.actor)
        rows = rows.prefetch_related("organisation", "investor", "questionnaire")
        return self.page(rows, query_of(request, Narrowing))

    @extend_schema(request=AnswersSerializer, responses={201: AssessmentSerializer})
    def post(self, request: Request) -> Response:
        """Assess an investor: at most twice in a day and 8 times in 12 months."""
        given = body_of(request, AnswersSerializer)
        investor = self.investor(given.pop("investor"))
        return self.answer(assessments.assess(investor, actor=self.actor, **given), 201)


class OneAssessment(Route):
    serializer_class = AssessmentSerializer

    def get(self, request: Request, pk: int) -> Response:
        """An assessment with its answers."""
        return self.answer(Assessment.find(self.actor, pk, "investor", "questionnaire"))


class ClassConfirmation(Route):
    serializer_class = AssessmentSerializer

    @extend_schema(request=None)
    def post(self, request: Request, pk: int) -> Response:
        """Record that the investor was shown the changed class, and confirmed it."""
        assessment = Assessment.find(self.actor, pk, "investor", "questionnaire")
        return self.answer(assessments.confirm_class(assessment, actor=self.actor))
