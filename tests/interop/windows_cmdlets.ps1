# Stands in for Windows's printer and firewall commands.
# Each change is printed as a line of JSON. HAS_IPP_URL, HAS_DRIVER and HAS_PRINTER say what this Windows has.

function Write-Change([string] $Command, [hashtable] $Given) {
    [Console]::WriteLine((@{ Command = $Command } + $Given | ConvertTo-Json -Compress))
}

function Get-Printer { [CmdletBinding()] param([string] $Name) if ($Name -eq $env:HAS_PRINTER) { $Name } }
function Get-PrinterDriver { [CmdletBinding()] param([string] $Name) if ($env:HAS_DRIVER) { $Name } }
function Add-PrinterDriver { [CmdletBinding()] param([string] $Name) Write-Change 'Add-PrinterDriver' $PSBoundParameters }

if ($env:HAS_IPP_URL) {
    function Add-Printer { [CmdletBinding()] param([string] $Name, [string] $IppURL) Write-Change 'Add-Printer' $PSBoundParameters }
} else {
    function Add-Printer {
        [CmdletBinding()] param([string] $Name, [string] $PortName, [string] $DriverName)
        Write-Change 'Add-Printer' $PSBoundParameters
    }
}

function Remove-NetFirewallRule { [CmdletBinding()] param([string] $Group) Write-Change 'Remove-NetFirewallRule' @{ Group = $Group } }

function New-NetFirewallRule {
    [CmdletBinding()]
    param($Group, $Direction, $Action, [Alias('Profile')] $Networks, $RemoteAddress, $DisplayName, $Protocol, $LocalPort)
    Write-Change 'New-NetFirewallRule' $PSBoundParameters
}
