import type { DiagnosticType } from '../../bus/diagnostic-log.js';

export const HSM_TOKEN_REFUSED: DiagnosticType = {
  code: 'hsm-token-refused',
  severity: 'warning',
  meaning:
    'The HSM answered a token with an error: a bad length, address, key or asset, or it was not awake.',
  remedy: "Check the arguments of the crypto driver's call; the message names what was wrong.",
};

export const HSM_AWAKE_IN_STANDBY: DiagnosticType = {
  code: 'hsm-awake-in-standby',
  severity: 'warning',
  meaning:
    'The chip entered standby while the HSM was awake. Tickwire assumes that it then loses its assets and must be booted again.',
  remedy: 'Send the sleep token before standby, as the HSM driver does.',
};
