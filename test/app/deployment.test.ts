import { deploymentSuite } from '../github/behaviour/suite';
import { appDriver } from './driver';

// The Action's suite has the safeguards with Terraform. Here they take the native engine, which starts no program.
deploymentSuite(appDriver(), { quickSafeguards: true });
