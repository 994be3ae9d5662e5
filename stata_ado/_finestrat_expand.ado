*! finestrat runtime: lists the terms of a varlist and the variables that they are made of
// Takes the sample's marker, then keep or ignore, for a chosen base level, then the varlist.
// A name and i.name go to the engine as they are, whatever else is in the list: i.name is one variable
// of categories, and a name may be a string's, which fvexpand refuses. Other terms go a column at a time.
program _finestrat_expand, rclass
    version 14
    gettoken touse rest : 0
    gettoken bases rest : rest

    gettoken term rest : rest, bind
    while "`term'" != "" {
        // ib3.name is also what Stata makes of i.name after fvset base.
        if "`bases'" == "ignore" & ustrregexm("`term'", "^i?b(n|[0-9]+|[(][^)]+[)])[.]([^#.]+)") {
            if ustrregexs(0) == "`term'" {
                local term = "i." + ustrregexs(2)
            }
        }
        local names = cond(substr("`term'", 1, 2) == "i.", substr("`term'", 3, .), "`term'")
        capture confirm names `names'
        if _rc {
            fvrevar `term', list
            local names `r(varlist)'
            fvexpand `term' if `touse'
            local term `r(varlist)'
        }
        local terms `terms' `term'
        local variables `variables' `names'
        gettoken term rest : rest, bind
    }
    return local terms `terms'
    return local variables `variables'
end
