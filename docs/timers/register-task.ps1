# Registers a task for every night at 03:15. Run it once, as an administrator.
$action = New-ScheduledTaskAction -Execute 'C:\Quays\wharfinger.exe' -WorkingDirectory 'C:\Quays' `
    -Argument 'run pipelines/*.toml --fail-on watch'
$trigger = New-ScheduledTaskTrigger -Daily -At 03:15
$settings = New-ScheduledTaskSettingsSet -StartWhenAvailable
$principal = New-ScheduledTaskPrincipal -UserId "$env:USERDOMAIN\$env:USERNAME" -LogonType S4U
Register-ScheduledTask -TaskName Wharfinger -Action $action -Trigger $trigger -Settings $settings -Principal $principal
