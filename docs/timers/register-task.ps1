# Registers a task for every night at 03:15. Run it once, as an administrator, and again whenever
# the account's password changes.

# A task that logs on without a password (S4U) cannot reach network shares or encrypted files.
$account = Get-Credential -UserName "$env:USERDOMAIN\$env:USERNAME" -Message 'The account that runs the task'

# The scheduler keeps no output, so cmd writes it to last-run.txt, and hands on the exit status.
$action = New-ScheduledTaskAction -Execute $env:ComSpec -WorkingDirectory 'C:\Quays' `
    -Argument '/d /c .\wharfinger.exe run pipelines/*.toml --fail-on watch > last-run.txt 2>&1'
$trigger = New-ScheduledTaskTrigger -Daily -At 03:15
$settings = New-ScheduledTaskSettingsSet -StartWhenAvailable -AllowStartIfOnBatteries -DontStopIfGoingOnBatteries
Register-ScheduledTask -TaskName Wharfinger -Action $action -Trigger $trigger -Settings $settings -Force `
    -User $account.UserName -Password $account.GetNetworkCredential().Password
