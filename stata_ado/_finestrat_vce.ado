*! finestrat runtime: writes out the variable's name in vce(cluster name)
program _finestrat_vce, rclass
    version 14
    local vce : copy local 0
    gettoken kind name : vce
    if `"`name'"' != "" {
        // The engine refuses a name that is not found, and suggests another.
        capture unab name : `name'
        local vce `kind' `name'
    }
    return local vce `"`vce'"'
end
