; Inno Setup: wraps dist\chainplan in an installer, with a shortcut and the file type.
; Not yet run on Windows.
#ifndef Version
  #error Give the version: iscc /DVersion=X.Y.Z chainplan.iss
#endif

[Setup]
AppName=ChainPlan
AppVersion={#Version}
DefaultDirName={autopf}\ChainPlan
PrivilegesRequired=lowest
ChangesAssociations=yes
ArchitecturesInstallIn64BitMode=x64compatible
LicenseFile=..\..\LICENSE
OutputDir=..\..\dist
OutputBaseFilename=ChainPlan-{#Version}-setup

[Files]
Source: "..\..\dist\chainplan\*"; DestDir: "{app}"; Flags: recursesubdirs ignoreversion

[Icons]
Name: "{autoprograms}\ChainPlan"; Filename: "{app}\chainplanw.exe"

[Registry]
Root: HKA; Subkey: "Software\Classes\.chainplan"; ValueType: string; ValueData: "ChainPlan.Project"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\ChainPlan.Project"; ValueType: string; ValueData: "ChainPlan project"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\ChainPlan.Project\DefaultIcon"; ValueType: string; ValueData: "{app}\chainplanw.exe,0"
Root: HKA; Subkey: "Software\Classes\ChainPlan.Project\shell\open\command"; ValueType: string; ValueData: """{app}\chainplanw.exe"" ""%1"""
