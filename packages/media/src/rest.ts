/** Long work awaits this after each step. A service passes `timeSlices()`, since this package reads no clock. */
export type Rest = () => Promise<void> | undefined;

export const noRest: Rest = () => undefined;
