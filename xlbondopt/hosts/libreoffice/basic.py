"""The Basic modules: a wrapper for each formula, and the macro that starts a batch recalculation."""

from collections.abc import Iterable
from xml.sax.saxutils import escape

WRAPPERS = "XlBondOpt"
BATCH = "XlBondOptBatch"
MARK = "Written by xlbondopt install"
_TALL = 1000  # rows, from which it pays to look for a range's empty tail
_MOST_CELLS = 128 * 2**20  # in one reference: 128 whole columns

_LOAD = """\
Private Function {function}() As Object
    Dim folder As String, factory As Object
    folder = CreateUnoService("com.sun.star.util.PathSubstitution").substituteVariables("$(user)/xlbondopt", True)
    Set factory = CreateUnoService("com.sun.star.loader.Python").activate( _
        "xlbondopt.{service}", "", "vnd.openoffice.pymodule:" & folder & "/xlbondopt_inside.{module}", Nothing)
    Set {function} = factory.createInstanceWithContext(GetDefaultContext())
End Function
"""

# Under VBASupport a reference arrives as a range object. Without it, one error cell in a range fails the whole call,
# and nothing tells which workbook is calling, hence which date system its serials use.
_HEAD = f"""\
' {MARK}, which replaces this module. Keep your own macros in another.
Option VBASupport 1
Option Explicit

Global XlBondOptBridge As Object
Global XlBondOptNextTry As Double

' Cells are read here and not in Python: reading one may calculate it, and a UNO method cannot be re-entered.
Private Function XlBondOptCall(formulaName As String, given As Variant) As Variant
    ' Or Basic lets Calc paint in mid-calculation, and a cell that waits for this one keeps its old value on screen.
    EnableReschedule(False)
    On Error GoTo failed
    Dim i As Long, epoch As Long, others As String, area As Object, place As Object, answer As Variant
    Dim contents(UBound(given) + 1) As Variant, faults(UBound(given) + 1) As Variant, heights(UBound(given) + 1) As Long
    For i = 0 To UBound(given)
        If VarType(given(i)) = 8 Or VarType(given(i)) = 5 Or IsArray(given(i)) Then
            contents(i) = given(i)
        Else
            Set area = given(i).CellRange
            Set place = area.RangeAddress
            If place.EndRow - place.StartRow >= {_TALL} Then
                heights(i) = place.EndRow - place.StartRow + 1
                If CDbl(heights(i)) * (place.EndColumn - place.StartColumn + 1) > {_MOST_CELLS} Then GoTo failed
                Set area = XlBondOptUsedRows(area, place)
            End If
            contents(i) = area.getDataArray()
            faults(i) = XlBondOptFaults(area, contents(i))
            If epoch = 0 Then epoch = area.Spreadsheet.DrawPage.Forms.Parent.NullDate.Year
        End If
    Next
    If epoch = 0 Then others = XlBondOptOpenEpochs()
    If XlBondOptBridge Is Nothing Then Set XlBondOptBridge = XlBondOptStart()
    answer = XlBondOptBridge.callFunction( _
        formulaName, Array(epoch, others, UBound(given) + 1, contents, faults, heights))
    If IsEmpty(answer) Then GoTo failed
    If IsArray(answer) Then XlBondOptCall = XlBondOptGrid(answer) Else XlBondOptCall = answer
    Exit Function
failed:
    Set XlBondOptBridge = Nothing
    ' Basic cannot make an error value, but Calc shows an array of three dimensions as #VALUE!.
    Dim unusable(0, 0, 0) As Variant
    XlBondOptCall = unusable
End Function

' A range without the rows below the sheet's last used one. Reading a whole column would take seconds.
Private Function XlBondOptUsedRows(area As Object, place As Object) As Object
    Dim cursor As Object, last As Long
    Set cursor = area.Spreadsheet.createCursor()
    cursor.gotoEndOfUsedArea(False)
    last = cursor.RangeAddress.EndRow
    If last > place.EndRow Then last = place.EndRow
    If last < place.StartRow Then last = place.StartRow
    Set XlBondOptUsedRows = area.getCellRangeByPosition( _
        0, 0, place.EndColumn - place.StartColumn, last - place.StartRow)
End Function

' The row, column and code of each cell in error.
Private Function XlBondOptFaults(area As Object, lines As Variant) As Variant
    If UBound(lines) = 0 Then
        If UBound(lines(0)) = 0 And Not IsEmpty(lines(0)(0)) Then Exit Function
    End If
    Dim total As Long, walk As Object, bad As Object, corner As Object, found() As Variant
    Set walk = area.queryFormulaCells(4).Cells.createEnumeration()
    Set corner = area.RangeAddress
    ReDim found(15)
    Do While walk.hasMoreElements()
        Set bad = walk.nextElement()
        If total > UBound(found) Then
            ReDim Preserve found(2 * total)
        End If
        found(total) = Array(bad.CellAddress.Row - corner.StartRow, bad.CellAddress.Column - corner.StartColumn, _
            bad.getError())
        total = total + 1
    Loop
    XlBondOptFaults = found
End Function

Private Function XlBondOptGrid(lines As Variant) As Variant
    Dim r As Long, c As Long, across As Variant
    Dim grid(UBound(lines), UBound(lines(0))) As Variant
    For r = 0 To UBound(lines)
        across = lines(r)
        For c = 0 To UBound(across)
            grid(r, c) = across(c)
        Next
    Next
    XlBondOptGrid = grid
End Function

' The year of day 0 in each open workbook.
Private Function XlBondOptOpenEpochs() As String
    Dim walk As Object, book As Object, years As String
    Set walk = CreateUnoService("com.sun.star.frame.GlobalEventBroadcaster").createEnumeration()
    Do While walk.hasMoreElements()
        Set book = walk.nextElement()
        If HasUnoInterfaces(book, "com.sun.star.sheet.XSpreadsheetDocument") Then
            years = years & " " & book.NullDate.Year
        End If
    Loop
    XlBondOptOpenEpochs = years
End Function

Private Function XlBondOptStart() As Object
    If XlBondOptPythonIsMisled() Then
        Set XlBondOptStart = XlBondOptConnect()
    Else
        Set XlBondOptStart = XlBondOptLoad()
    End If
End Function

' Whether LibreOffice uses Linux's own Python while PATH leads to another. remote.py says why that matters.
Private Function XlBondOptPythonIsMisled() As Boolean
    If Not FileExists("file:///proc/self/status") Or Not FileExists("file:///usr/bin/python3") Then Exit Function
    If FileExists(XlBondOptPath("$(prog)/python")) Then Exit Function
    Dim folder As Variant
    For Each folder In Split(Environ("PATH"), ":")
        If folder = "/usr/bin" Or folder = "/bin" Then Exit Function
        If FileExists(ConvertToURL(folder & "/python3")) Then
            XlBondOptPythonIsMisled = True
            Exit Function
        End If
    Next
End Function

Private Function XlBondOptConnect() As Object
    If CDbl(Now()) < XlBondOptNextTry Then Exit Function
    Dim pipe As String, script As String, resolver As Object, linked As Object, deadline As Double
    pipe = "xlbondopt" & GetSystemTicks() & "x" & CLng(Rnd() * 1000000000)
    script = ConvertFromURL(XlBondOptPath("$(user)/xlbondopt/xlbondopt_inside/remote.py"))
    Call Shell("/usr/bin/python3", 0, Chr(34) & script & Chr(34) & " " & pipe, True)
    Set resolver = CreateUnoService("com.sun.star.bridge.UnoUrlResolver")
    deadline = CDbl(Now()) + 3 / 86400
    On Error Resume Next
    Do While linked Is Nothing And CDbl(Now()) < deadline
        Set linked = resolver.resolve("uno:pipe,name=" & pipe & ";urp;xlbondopt.Bridge")
    Loop
    If linked Is Nothing Then XlBondOptNextTry = CDbl(Now()) + 30 / 86400
    Set XlBondOptConnect = linked
End Function

Private Function XlBondOptPath(pattern As String) As String
    XlBondOptPath = CreateUnoService("com.sun.star.util.PathSubstitution").substituteVariables(pattern, True)
End Function

{_LOAD.format(function="XlBondOptLoad", service="Bridge", module="bridge")}"""

# Calc drops, unseen, the arguments beyond those that a function declares. A ParamArray takes them all.
_WRAPPER = """
Function {name}(ParamArray given())
    {name} = XlBondOptCall("{name}", given)
End Function
"""

_BATCH = f"""\
Sub XlBondOptRun
    On Error GoTo failed
    XlBondOptLoadBatch().execute(Array())
    StarDesktop.terminate()
    Exit Sub
failed:
    Dim channel As Integer, reason As String
    reason = Error
    channel = FreeFile
    Open CreateUnoService("com.sun.star.util.PathSubstitution").substituteVariables( _
        "$(user)/xlbondopt/fault.txt", True) For Output As #channel
    Print #channel, reason
    Close #channel
    StarDesktop.terminate()
End Sub

{_LOAD.format(function="XlBondOptLoadBatch", service="Batch", module="batch")}"""

START_BATCH = f"macro:///Standard.{BATCH}.XlBondOptRun"


def wrappers_source(names: Iterable[str]) -> str:
    """The Basic that makes each name a spreadsheet function."""
    return _HEAD + "".join(_WRAPPER.format(name=name) for name in sorted(names))


def batch_source() -> str:
    """The Basic that runs a batch and then quits LibreOffice, whatever happened."""
    return _BATCH


def module_file(name: str, source: str) -> bytes:
    """A module as LibreOffice stores it."""
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<!DOCTYPE script:module PUBLIC "-//OpenOffice.org//DTD OfficeDocument 1.0//EN" "module.dtd">\n'
        f'<script:module xmlns:script="http://openoffice.org/2000/script" script:name="{name}" '
        f'script:language="StarBasic">{escape(source)}</script:module>'
    ).encode()
