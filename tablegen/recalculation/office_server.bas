' Runs inside LibreOffice, and answers the jobs that office.py leaves in a folder.
'
' A job is a text file of lines, with a tab between the fields of each:
'   open FILE | undo | sheet NAME | number ROW COLUMN X | formula ROW COLUMN TEXT | text ROW COLUMN TEXT
'   calculate | read TOP LEFT BOTTOM RIGHT | save FILE
' The answer has a line for each row that is read. Rows and columns count from 0.
Option Explicit

Const IDLE_SECONDS = 60 ' If nobody ends this process, it ends itself.
Const NEVER = 0 ' neither run a macro nor update a link

Dim book ' stays open, since the next job may be for the same one

Sub Serve
    Dim folder As String, files, lastJob As Date
    folder = Environ("TABLEGEN_JOBS")
    files = CreateUnoService("com.sun.star.ucb.SimpleFileAccess")
    lastJob = Now
    Do While DateDiff("s", lastJob, Now) < IDLE_SECONDS
        If files.exists(folder & "/job") Then
            Answer(files, folder)
            lastJob = Now
        Else
            Wait 5
        End If
    Loop
    CloseBook
    StarDesktop.terminate()
End Sub

Sub Answer(files, folder As String)
    Dim job, replies, sheet, fields, ending As String
    job = CreateUnoService("com.sun.star.io.TextInputStream")
    job.setInputStream(files.openFileRead(folder & "/job"))
    job.setEncoding("UTF-8")
    replies = CreateUnoService("com.sun.star.io.TextOutputStream")
    replies.setOutputStream(files.openFileWrite(folder & "/part"))
    replies.setEncoding("UTF-8")
    ending = "/failed"
    On Error GoTo Failed
    Do While Not job.isEOF()
        fields = Split(job.readLine() & Chr(9), Chr(9))
        Select Case fields(0)
        Case "open"
            CloseBook
            book = StarDesktop.loadComponentFromURL(folder & "/" & fields(1), "_blank", 0, Array( _
                Setting("Hidden", True), Setting("MacroExecutionMode", NEVER), Setting("UpdateDocMode", NEVER)))
            book.enableAutomaticCalculation(False)
            book.addActionLock()
            book.UndoManager.enterUndoContext("edits")
        Case "undo"
            book.UndoManager.leaveUndoContext()
            If book.UndoManager.isUndoPossible() Then book.UndoManager.undo()
            book.UndoManager.enterUndoContext("edits")
        Case "sheet"
            sheet = book.Sheets.getByName(fields(1))
        Case "number"
            sheet.getCellByPosition(CLng(fields(2)), CLng(fields(1))).setValue(Val(fields(3)))
        Case "formula"
            sheet.getCellByPosition(CLng(fields(2)), CLng(fields(1))).setFormula(fields(3))
        Case "text"
            sheet.getCellByPosition(CLng(fields(2)), CLng(fields(1))).setString(fields(3))
        Case "calculate"
            book.calculateAll()
        Case "read"
            WriteCells(sheet.getCellRangeByPosition(CLng(fields(2)), CLng(fields(1)), CLng(fields(4)), CLng(fields(3))), replies)
        Case "save"
            book.storeToURL(folder & "/" & fields(1), Array(Setting("FilterName", "Calc MS Excel 2007 XML")))
        End Select
    Loop
    ending = "/done"
    GoTo Finish
Failed:
    Resume Finish
Finish:
    On Error Resume Next
    job.closeInput()
    replies.closeOutput()
    files.kill(folder & "/job")
    files.move(folder & "/part", folder & ending)
End Sub

Sub CloseBook
    On Error Resume Next
    Dim url As String
    url = book.getURL()
    book.close(True)
    Kill url
End Sub

' Each field is n and a number, t and a text, or e and the number of an error.
Sub WriteCells(cells, replies)
    Dim rows, values, row As Long, column As Long, written As String
    rows = cells.getDataArray()
    For row = 0 To UBound(rows)
        values = rows(row)
        written = ""
        For column = 0 To UBound(values)
            Select Case VarType(values(column))
            Case V_STRING
                written = written & "t" & Replace(Replace(values(column), Chr(10), Chr(11)), Chr(9), " ") & Chr(9)
            Case V_DOUBLE
                written = written & "n" & Str(values(column)) & Chr(9)
            Case Else
                written = written & "e" & cells.getCellByPosition(column, row).getError() & Chr(9)
            End Select
        Next
        replies.writeString(written & Chr(10))
    Next
End Sub

Function Setting(key As String, value)
    Dim made As New com.sun.star.beans.PropertyValue
    made.Name = key
    made.Value = value
    Setting = made
End Function
