*! finestrat runtime: adds stored estimates to a request, for fstable
// With no names it adds the active estimates. A name that ends in .json is a file, which the engine reads.
program _finestrat_saved
    version 14
    gettoken request 0 : 0
    gettoken name 0 : 0
    if `"`macval(name)'"' == "" {
        if "`e(cmd)'" == "" {
            error 301
        }
        mata: finestrat_add_saved(st_local("request"), ".")
        exit
    }
    // The active estimates come back when this program ends.
    tempname active
    _estimates hold `active', restore nullok estsystem
    while `"`macval(name)'"' != "" {
        if !strpos(`"`macval(name)'"', ".json") {
            confirm names `name'
            quietly estimates restore `name'
            mata: finestrat_add_saved(st_local("request"), st_local("name"))
        }
        gettoken name 0 : 0
    }
end

version 14
mata:
mata set matastrict on

void finestrat_add_saved(string scalar path, string scalar name)
{
    real scalar fh

    fh = fopen(path, "a")
    fput(fh, "saved:" + name + " " + st_global("e(saved)"))
    fclose(fh)
}
end
