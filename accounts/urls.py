from django.contrib.auth.views import LogoutView
from django.urls import path

from accounts.views import officers, profile, signing_in

app_name = "accounts"
urlpatterns = [
    path("login/", signing_in.SignIn.as_view(), name="login"),
    path("login/code/", signing_in.SecondStep.as_view(), name="code"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("account/", profile.Profile.as_view(), name="profile"),
    path("account/password/", profile.ChangePassword.as_view(), name="password"),
    path("account/two-step/", profile.EnableTotp.as_view(), name="totp"),
    path("account/two-step/remove/", profile.RemoveTotp.as_view(), name="totp_remove"),
    path("account/tokens/new/", profile.IssueToken.as_view(), name="token_issue"),
    path("account/tokens/<int:pk>/revoke/", profile.RevokeToken.as_view(), name="token_revoke"),
    path("officers/", officers.Unconfirmed.as_view(), name="officers"),
    path("officers/<int:pk>/confirm/", officers.Confirm.as_view(), name="confirm_officer"),
]
