// A bundle of its own, which `loadIssuer` loads on the rare run that needs a new certificate.
export { createAuthority, issueCertificate } from '@rigwire/membership/issuer';
