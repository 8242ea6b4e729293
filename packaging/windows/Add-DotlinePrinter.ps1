#Requires -RunAsAdministrator
<#
.SYNOPSIS
Adds a dotline server's printers to Windows, and opens the firewall if the server is this machine.

.DESCRIPTION
Run it as administrator. Windows refuses scripts by default, so the examples allow this one for one run.

.EXAMPLE
powershell -ExecutionPolicy Bypass -File .\Add-DotlinePrinter.ps1

.EXAMPLE
powershell -ExecutionPolicy Bypass -File .\Add-DotlinePrinter.ps1 -Server 192.168.1.20 -Printer panel
#>
[CmdletBinding(SupportsShouldProcess)]
param(
    # The server's name or address.
    [string] $Server = '127.0.0.1',
    [ValidateRange(1, 65535)] [int] $Port = 8631,
    # The printers to add, with commas between them. Without it: all of the server's.
    [string[]] $Printer = @(),
    # Leave the firewall as it is.
    [switch] $NoFirewall
)

Set-StrictMode -Version Latest
$ErrorActionPreference = 'Stop'

[string] $driver = 'Microsoft IPP Class Driver'
# A URL has an IPv6 address in brackets.
[string] $address = if ($Server -match '^[^\[]*:.*:') { "[$Server]" } else { $Server }
[string] $origin = "http://${address}:$Port"

# The server's own words for a refusal, or else PowerShell's.
function Get-RefusalReason([System.Management.Automation.ErrorRecord] $Failure) {
    try {
        return ($Failure.ErrorDetails.Message | ConvertFrom-Json).error
    } catch {
        return "$Failure"
    }
}

try {
    [object[]] $listed = Invoke-RestMethod -Uri "$origin/api/v1/printers"
} catch {
    if ($_.Exception.PSObject.Properties['Response'] -and $_.Exception.Response) {
        throw "The server at $origin refuses: $(Get-RefusalReason $_)"
    }
    throw "No dotline server answers at $origin. Start it, or give -Server and -Port. $_"
}
[string[]] $offered = @($listed | ForEach-Object { $_.name })
# With -File, PowerShell passes "a,b" on as one text.
[string[]] $wanted = if ($Printer.Count -gt 0) { $Printer -split ',' } else { $offered }

foreach ($name in $wanted) {
    if ($name -notin $offered) {
        throw "The server has no printer '$name'. It has: $($offered -join ', ')."
    } elseif (Get-Printer -Name $name -ErrorAction SilentlyContinue) {
        Write-Output "Windows has a printer '$name' already."
    } elseif ($PSCmdlet.ShouldProcess($name, 'Add the printer')) {
        # Windows ships the class driver, but does not always have it installed.
        if (-not (Get-PrinterDriver -Name $driver -ErrorAction SilentlyContinue)) {
            Add-PrinterDriver -Name $driver
        }
        [string] $url = "$origin/ipp/print/$name"
        if ((Get-Command Add-Printer).Parameters.ContainsKey('IppURL')) {
            Add-Printer -Name $name -IppURL $url
        } else {
            Add-Printer -Name $name -PortName $url -DriverName $driver
        }
        Write-Output "Added '$name'."
    }
}

[bool] $isThisMachine = $Server -in @('127.0.0.1', '::1', '[::1]', 'localhost', $env:COMPUTERNAME)
if ($isThisMachine -and -not $NoFirewall -and $PSCmdlet.ShouldProcess("port $Port and mDNS", 'Open the firewall')) {
    [hashtable] $rule = @{
        Group         = 'dotline'
        Direction     = 'Inbound'
        Action        = 'Allow'
        Profile       = 'Domain', 'Private'
        RemoteAddress = 'LocalSubnet'
    }
    Remove-NetFirewallRule -Group 'dotline' -ErrorAction SilentlyContinue
    New-NetFirewallRule @rule -DisplayName 'dotline (IPP)' -Protocol TCP -LocalPort $Port | Out-Null
    New-NetFirewallRule @rule -DisplayName 'dotline (mDNS)' -Protocol UDP -LocalPort 5353 | Out-Null
    Write-Output 'The firewall is open to the local subnet. Its machines can print once you press "Open to the network" on the web page.'
}
