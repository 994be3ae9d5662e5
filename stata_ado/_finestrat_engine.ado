*! finestrat runtime: finds the engine, runs it once, and checks that it replied
program _finestrat_engine
    version 14
    args request reply id
    tempfile log

    local interpreter : environment FINESTRAT_PYTHON
    local home : environment HOME
    mata: st_local("interpreter", finestrat_interpreter(st_local("interpreter"), st_local("home")))
    mata: st_local("line", finestrat_line(st_local("interpreter")))

    // In batch mode, Stata for Windows ignores shell.
    if c(os) == "Windows" & c(mode) == "batch" {
        if c(stata_version) < 16 {
            display as error "In batch mode on Windows, finestrat needs Stata 16 or later."
            display as error "Run the do-file from Stata's window instead."
            exit 702
        }
        capture noisily _finestrat_python `macval(line)'
        if _rc == 1 {
            exit 1
        }
        if _rc {
            display as error "In batch mode on Windows, finestrat starts its engine through Stata's own Python,"
            display as error "which did not work. Any 64-bit Python will do. In Stata's window, type python search,"
            display as error `"and then: python set exec "PATH", permanently"'
            display as error "Or run the do-file from Stata's window, which needs no such Python."
            exit 702
        }
    }
    else {
        quietly shell `macval(line)'
    }

    // shell gives no exit status, so the reply ends with the request's id.
    mata: st_local("replied", strofreal(finestrat_ends_with(st_local("reply"), "end " + st_local("id"))))
    if !`replied' {
        mata: finestrat_explain(st_local("interpreter"), st_local("log"))
        exit 499
    }
end

version 14
mata:
mata set matastrict on

// The global comes first, then the environment variable, then what finestrat setup stata recorded.
string scalar finestrat_interpreter(string scalar from_environment, string scalar home)
{
    string scalar interpreter, record
    string colvector lines

    interpreter = st_global("FINESTRAT_PYTHON")
    if (interpreter == "") interpreter = from_environment
    record = findfile("finestrat_python.txt")
    if (interpreter == "" & record != "") {
        lines = cat(record)
        if (rows(lines) >= 2) interpreter = lines[2]
    }
    if (substr(interpreter, 1, 2) == "~/" & home != "") interpreter = home + substr(interpreter, 2, .)
    return(interpreter)
}

// One word for the shell. The Unix form has no backslash, so every login shell reads it alike.
string scalar finestrat_quote(string scalar word)
{
    string scalar one, two

    one = char(39)
    two = char(34)
    if (st_global("c(os)") == "Windows") return(two + subinstr(word, char(92), "/") + two)
    return(one + subinstr(word, one, one + two + one + two + one) + one)
}

string scalar finestrat_line(string scalar interpreter)
{
    string scalar line

    // -P keeps a stray .py file in the working folder from being imported.
    line = "finestrat"
    if (interpreter != "") line = finestrat_quote(interpreter) + " -P -m finestrat_bridge"
    line = line + " run " + finestrat_quote(st_local("request")) + " " + finestrat_quote(st_local("reply"))
    line = line + " > " + finestrat_quote(st_local("log")) + " 2>&1"
    if (st_global("c(os)") == "Windows") return(line)
    return("/bin/sh -c " + finestrat_quote(line))
}

real scalar finestrat_ends_with(string scalar path, string scalar ending)
{
    real scalar fh, found

    if (!fileexists(path)) return(0)
    fh = fopen(path, "r")
    found = 0
    fseek(fh, 0, 1)
    if (ftell(fh) >= strlen(ending)) {
        fseek(fh, ftell(fh) - strlen(ending), -1)
        found = (fread(fh, strlen(ending)) == ending)
    }
    fclose(fh)
    return(found)
}

void finestrat_explain(string scalar interpreter, string scalar log_path)
{
    string colvector lines
    real scalar i

    displayas("error")
    display("The finestrat engine did not reply. Your data are as they were.", 1)
    if (interpreter == "") display("No Python is recorded for it, so Stata looked for finestrat on its PATH.", 1)
    if (interpreter != "") display("It was started with the Python at " + interpreter, 1)
    if (fileexists(log_path)) {
        lines = cat(log_path)
        for (i = 1; i <= rows(lines); i++) {
            if (i > rows(lines) - 20) display("  > " + lines[i], 1)
        }
    }
    display("In a terminal, install finestrat with pip if you have not, and run: finestrat setup stata", 1)
    display("Or name the Python that has it, in the global FINESTRAT_PYTHON. See help finestrat.", 1)
    display("To find the fault, run in a terminal: finestrat doctor", 1)
}
end
