"""Who may use each route, written from the roles' duties and not from the views.

A new route must be added here, or `test_access` fails.
"""

ANALYST, COMPLIANCE, DISTRIBUTOR = {"analyst"}, {"compliance"}, {"distributor"}
AUDITOR, ADMIN = {"auditor"}, {"admin"}
NOBODY = set()
EDITORS = ANALYST | COMPLIANCE
OVERSEERS = COMPLIANCE | AUDITOR
STAFF = EDITORS | AUDITOR
GRADE_READERS = STAFF | DISTRIBUTOR
INVESTOR_READERS = OVERSEERS | DISTRIBUTOR
SIGNED_IN = GRADE_READERS | ADMIN

PUBLIC = [
    "accounts:login",
    "accounts:code",
    "accounts:logout",
    "admin:login",
    "set_language",
    "api_schema",
    "api_docs",
]

# Who may GET, who may write, and the routes.
ROUTES = [
    (
        SIGNED_IN,
        SIGNED_IN,
        """home api:me accounts:profile accounts:password accounts:totp accounts:totp_remove
        accounts:token_issue accounts:token_revoke""",
    ),
    (ADMIN, ADMIN, "jobs retry_job"),
    (OVERSEERS | ADMIN, COMPLIANCE, "accounts:officers accounts:confirm_officer"),
    (STAFF | ADMIN, NOBODY, "admin:index admin:jsi18n"),
    # Sign-off and the ledger. Which proposals each reader sees and decides: tests/audit.
    (STAFF, NOBODY, "audit:inbox api:approvals"),
    (GRADE_READERS, GRADE_READERS, "audit:proposal audit:evidence api:approval api:withdraw"),
    (NOBODY, COMPLIANCE, "api:approve api:reject"),
    (OVERSEERS, OVERSEERS, "audit:ledger audit:event audit:verify api:ledger"),
    # Fund data
    (
        STAFF,
        NOBODY,
        """funds:loads funds:load funds:original funds:export funds:quality funds:corrections
        funds:removed funds:receipts ratings:handover
        ratings:funds ratings:fund api:funds api:fund""",
    ),
    (
        STAFF,
        EDITORS,
        """funds:open_categories funds:suggestions funds:indices funds:category_names
        ratings:missing ratings:own_input""",
    ),
    (EDITORS, EDITORS, "funds:group"),
    (EDITORS, EDITORS, "funds:attach api:manager_documents"),
    (EDITORS, EDITORS, "funds:define_category_name funds:remove_category_name funds:remove"),
    (
        ANALYST | DISTRIBUTOR,  # a distributor uploads investors and holdings only
        ANALYST | DISTRIBUTOR,
        """funds:upload funds:uploads funds:upload_preview funds:upload_problems funds:template
        funds:mappings funds:mapping api:uploads api:upload api:confirm_upload api:discard_upload
        api:upload_problems api:mappings""",
    ),
    # Methods and runs
    (GRADE_READERS, NOBODY, "ratings:disclosure api:methods api:method"),
    (
        STAFF,
        NOBODY,
        """ratings:runs ratings:run ratings:result ratings:methods ratings:method ratings:version
        ratings:version_check ratings:version_history ratings:lab ratings:what_if
        investors:what_if_tallies ratings:run_moves ratings:run_inversions
        ratings:comparison ratings:nearest ratings:backtests ratings:backtest
        api:run api:results api:result""",
    ),
    (STAFF, ANALYST, "api:runs"),
    (
        ANALYST,
        ANALYST,
        """ratings:run_start ratings:what_if_start ratings:backtest_start ratings:method_import
        ratings:version_edit ratings:version_edit_file ratings:version_discard
        ratings:try_methods""",
    ),
    (EDITORS, EDITORS, "ratings:version_propose ratings:run_discard"),
    # Grades in force
    (
        GRADE_READERS,
        NOBODY,
        """ratings:grades ratings:grade ratings:grade_changes
        api:grades api:grade api:grade_explanation api:grade_changes api:handover""",
    ),
    (
        STAFF,
        EDITORS,
        """ratings:overrides ratings:override ratings:adjustments ratings:reviews api:run_submit
        api:overrides api:override api:override_revoke api:adjustments api:findings api:reviews
        api:adjustment_revoke""",
    ),
    (
        EDITORS,
        EDITORS,
        """ratings:run_submit ratings:override_new ratings:override_revoke ratings:grade_fall
        ratings:adjustment_new ratings:adjustment_revoke ratings:finding_new""",
    ),
    (OVERSEERS, NOBODY, "ratings:grade_evidence investors:what_if_holders"),
    (COMPLIANCE, COMPLIANCE, "ratings:review_close ratings:falls"),
    # Investors. That a distributor sees only its own: tests/investors.
    (
        INVESTOR_READERS,
        DISTRIBUTOR,
        """investors:investors investors:investor investors:products investors:assessment
        investors:conversions investors:matches investors:match investors:match_notice
        investors:evidence investors:notices investors:closed_notices investors:notice
        investors:holdings investors:follow_ups investors:follow_up investors:self_check
        api:matches api:match_batch api:match api:confirmations api:match_stop
        api:suitable_products api:investors api:investor api:reported_changes api:conversions
        api:conversions_down api:questionnaire api:assessments api:assessment api:confirm_class
        api:holdings api:notices api:acknowledge api:follow_ups api:follow_up_record""",
    ),
    (
        DISTRIBUTOR,
        DISTRIBUTOR,
        """investors:add investors:edit investors:report_change investors:convert_up
        investors:convert_down investors:assess investors:new_match investors:set_holding
        investors:codes""",
    ),
    (COMPLIANCE, COMPLIANCE, "investors:follow_up_action api:follow_up_action"),
    (
        COMPLIANCE | DISTRIBUTOR,
        COMPLIANCE | DISTRIBUTOR,
        "investors:mail_again investors:mail_notice_again investors:correct api:corrections",
    ),
]

# In the back office: who may read, who may add, who may change, and the models. Nobody deletes.
MODELS = [
    (OVERSEERS | ADMIN, ADMIN, ADMIN, "admin:accounts_user admin:accounts_organisation"),
    (OVERSEERS | ADMIN, NOBODY, NOBODY, "admin:accounts_token"),
    (OVERSEERS, NOBODY, NOBODY, "admin:audit_event"),
    (
        STAFF,
        EDITORS,
        EDITORS,
        """admin:funds_company admin:funds_shareclass admin:funds_report admin:funds_position
        admin:funds_violation admin:funds_outsidegrade""",
    ),
    (STAFF, NOBODY, EDITORS, "admin:funds_fund"),
    (
        STAFF,
        NOBODY,
        NOBODY,
        """admin:audit_proposal admin:funds_series admin:ratings_run admin:ratings_methodversion
        admin:ratings_graderecord admin:ratings_override admin:ratings_publication
        admin:ratings_adjustment admin:ratings_finding""",
    ),
]

# Who may run each bulk action.
ACTIONS = [
    (ADMIN, "user.switch_off user.unlock user.remove_totp token.revoke"),
    (
        EDITORS,
        """fund.set_category fund.set_company shareclass.join_fund company.remove report.remove
        position.remove violation.remove outsidegrade.remove shareclass.ungroup
        shareclass.remove""",
    ),
]
