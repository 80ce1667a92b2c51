import { deploymentSuite } from '../github/behaviour/suite';
import { bundledActionDriver } from './driver';

deploymentSuite(bundledActionDriver());
