/* R looks for R_init_dige; calling into Rust from it also keeps the linker
   from dropping the static library. */

void R_init_dige_extendr(void *dll);
void register_extendr_panic_hook(void);

void R_init_dige(void *dll) {
    register_extendr_panic_hook();
    R_init_dige_extendr(dll);
}
