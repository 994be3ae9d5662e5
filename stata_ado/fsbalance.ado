*! finestrat 0.2.0: fsbalance, 2026-12-23
// Generated from the command table. Do not edit.
program fsbalance, rclass
    version 14
    syntax [varlist(fv default=none)] [if] [in] [, MATCHon(varlist fv) ASsignment(varname) ///
        CONTrol(string) STRata(varlist) plot(string) table(string) digits(string) ///
        labels(string asis) replace]
    marksample fs_touse, novarlist
    local covariates `varlist'
    local fs_wanted "*fs_* *FS_* *id"
    foreach fs_option in covariates matchon {
        _finestrat_expand `fs_touse' ignore ``fs_option''
        local `fs_option' `r(terms)'
        local fs_wanted `fs_wanted' `r(variables)'
    }
    foreach fs_option in assignment strata {
        local fs_wanted `"`macval(fs_wanted)' `macval(`fs_option')'"'
    }

    tempfile fs_request
    tempname fs_file
    file open `fs_file' using `"`macval(fs_request)'"', write text
    file write `fs_file' "finestrat stata request 1" _n "version 0.2.0" _n "command balance" _n
    foreach fs_option in covariates matchon assignment control strata plot table digits labels ///
        replace {
        file write `fs_file' `"option `fs_option' `macval(`fs_option')'"' _n
    }
    file close `fs_file'

    _finestrat_run, request(`"`macval(fs_request)'"') touse(`fs_touse') ///
        wanted(`"`macval(fs_wanted)'"')
    return add
end
