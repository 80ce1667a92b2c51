import { behaviourSuite } from '../github/behaviour/suite';
import { appDriver } from './driver';

behaviourSuite(appDriver());
