*! finestrat 0.2.0: fsrandtest, 2026-12-23
// Generated from the command table. Do not edit.
program fsrandtest, rclass
    version 14
    syntax anything(equalok id="outcome") [if] [in] [, TREATment(varname) ASsignment(varname) ///
        CONTrol(string) STRata(varlist) MATCHon(varlist fv) CLuster(varname) ///
        CLUSTERWeights(string) wave(varname) ADJust(string) MISSINGCovariates(string) ///
        null(string) draws(string) seed(string) table(string) replace]
    marksample fs_touse, novarlist
    _finestrat_model none `anything'
    local covariates `r(covariates)'
    local outcome `r(outcome)'
    local fs_wanted "*fs_* *FS_* *id"
    foreach fs_option in covariates matchon {
        _finestrat_expand `fs_touse' ignore ``fs_option''
        local `fs_option' `r(terms)'
        local fs_wanted `fs_wanted' `r(variables)'
    }
    foreach fs_option in outcome treatment assignment strata cluster wave {
        local fs_wanted `"`macval(fs_wanted)' `macval(`fs_option')'"'
    }

    tempfile fs_request
    tempname fs_file
    file open `fs_file' using `"`macval(fs_request)'"', write text
    file write `fs_file' "finestrat stata request 1" _n "version 0.2.0" _n "command randtest" _n
    foreach fs_option in outcome covariates treatment assignment control strata matchon cluster ///
        clusterweights wave adjust missingcovariates null draws seed table replace {
        file write `fs_file' `"option `fs_option' `macval(`fs_option')'"' _n
    }
    file close `fs_file'

    if `"`macval(seed)'"' == "" {
        local fs_draw draw
    }
    _finestrat_run, request(`"`macval(fs_request)'"') touse(`fs_touse') ///
        wanted(`"`macval(fs_wanted)'"') slow `fs_draw'
    return add
end
